package port

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"time"
)

// These keep a line within maxLine, unless most of it needs escapes.
const maxAttrs, maxText = 12, 600

// line is the Data of [Log], in JSON.
type line struct {
	Level   slog.Level
	Message string
	Attrs   []attr
}

type attr struct {
	Key    string
	Text   string
	Number *int64 `json:",omitempty"`
}

func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "..."
}

// LogRequest returns the request for a record of the child's log. It cuts what is too long.
func LogRequest(r *slog.Record) *Request {
	for limit := maxLine / 2; ; limit /= 2 {
		l := line{Level: r.Level, Message: clip(r.Message, min(limit, maxText))}
		r.Attrs(func(a slog.Attr) bool {
			l.Attrs = append(l.Attrs, attrOf(a, limit))
			return len(l.Attrs) < maxAttrs
		})
		if data, _ := json.Marshal(l); len(data) <= maxLine { // these types always marshal
			return &Request{Header: Header{Verb: Log}, Data: data}
		}
	}
}

func attrOf(a slog.Attr, limit int) attr {
	sent := attr{Key: clip(a.Key, limit)}
	switch value := a.Value.Resolve(); value.Kind() {
	case slog.KindInt64:
		sent.Number = new(value.Int64())
	case slog.KindUint64:
		sent.Number = new(int64(value.Uint64()))
	default:
		sent.Text = clip(value.String(), limit)
	}
	return sent
}

// A key that a handler writes by itself would let the child forge that part of a line.
var (
	keyForm      = regexp.MustCompile(`^[a-z][a-z_]{0,31}$`)
	reservedKeys = map[string]bool{slog.TimeKey: true, slog.LevelKey: true, slog.MessageKey: true, ProcessKey: true}
)

// ProcessKey marks the lines of the child in the log.
const ProcessKey = "process"

// LogRecord returns the record of a [Log] request, with the present time.
func (r *Request) LogRecord() (slog.Record, error) {
	var l line
	if err := json.Unmarshal(r.Data, &l); err != nil || len(l.Attrs) > maxAttrs {
		return slog.Record{}, fmt.Errorf("%w: Log has no line", ErrViolation)
	}
	record := slog.NewRecord(time.Now(), l.Level, l.Message, 0)
	for _, a := range l.Attrs {
		switch {
		case !keyForm.MatchString(a.Key) || reservedKeys[a.Key]:
		case a.Number != nil:
			record.AddAttrs(slog.Int64(a.Key, *a.Number))
		default:
			record.AddAttrs(slog.String(a.Key, a.Text))
		}
	}
	return record, nil
}
