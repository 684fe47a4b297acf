package audit

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"time"
)

// Format is the version of the entries that this release writes and reads.
const Format = 1

// Message is the message of each entry that [Log.Forward] hands on.
const Message = "audit"

// maxText bounds each text of an entry, since much of it comes from a peer.
const maxText = 400

// Outcome says what became of a request. Each outcome has its own share of the log.
type Outcome string

// The outcomes.
const (
	Done    Outcome = "done"    // the point did what was asked
	Refused Outcome = "refused" // a trusted client asked, and the point refused or aborted
	Denied  Outcome = "denied"  // a peer was not let in
)

// Entry is one line of the log. The log sets Format, Number and Time.
type Entry struct {
	Format  int       `json:"format"`
	Number  uint64    `json:"number"` // gives the order, whatever the clock did; an export's count of omitted entries may repeat one
	Time    time.Time `json:"time"`
	Outcome Outcome   `json:"outcome"`
	Action  string    `json:"action"`
	Who     string    `json:"who,omitempty"`
	Item    string    `json:"item,omitempty"`
	Version string    `json:"version,omitempty"`
	Digest  string    `json:"digest,omitempty"`
	Reason  string    `json:"reason,omitempty"`
}

func (e *Entry) clip() {
	for _, text := range []*string{&e.Action, &e.Who, &e.Item, &e.Version, &e.Digest, &e.Reason} {
		if len(*text) > maxText {
			*text = strings.ToValidUTF8((*text)[:maxText], "") + "..."
		}
	}
}

// record is the entry for a system log, with one attribute for each field that is set.
func (e *Entry) record() slog.Record {
	level := slog.LevelWarn
	if e.Outcome == Done {
		level = slog.LevelInfo
	}
	r := slog.NewRecord(e.Time, level, Message, 0)
	r.AddAttrs(slog.Uint64("number", e.Number))
	for _, field := range [][2]string{
		{"outcome", string(e.Outcome)}, {"action", e.Action}, {"who", e.Who},
		{"item", e.Item}, {"version", e.Version}, {"digest", e.Digest}, {"reason", e.Reason},
	} {
		if field[1] != "" {
			r.AddAttrs(slog.String(field[0], field[1]))
		}
	}
	return r
}

func encode(entries ...Entry) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	for _, e := range entries {
		if err := encoder.Encode(e); err != nil {
			return nil, err
		}
	}
	return b.Bytes(), nil
}

// Parse reads a file of the log, or an export. It passes over lines that a power cut has torn.
func Parse(data []byte) ([]Entry, error) {
	entries, _, err := parse(data, false)
	return entries, err
}

// parse counts the lines that it passes over. In a stored file, a line that is an
// entry of this format in all but that number has had a bit flipped, and is one of them.
func parse(data []byte, stored bool) (entries []Entry, damaged int, err error) {
	for line := range bytes.Lines(data) {
		var e Entry
		err := json.Unmarshal(line, &e)
		if e.Format > Format && (!stored || err != nil || e.Number == 0) {
			return nil, 0, fmt.Errorf("the audit log has format %d; this release reads format %d", e.Format, Format)
		}
		if err == nil && e.Format == Format {
			entries = append(entries, e)
		} else {
			damaged++
		}
	}
	return entries, damaged, nil
}
