package maint

import (
	"context"
	"log/slog"
	"slices"
	"sync/atomic"

	"example.org/pointhost/host/internal/port"
)

// logQueue is how many lines may wait for the port.
const logQueue = 256

// logHandler hands the log to the vital process, which knows its level and its form. It never waits.
type logHandler struct {
	*logLines
	attrs []slog.Attr
}

type logLines struct {
	queue chan *port.Request // nil ends it
	lost  atomic.Uint64
	done  chan struct{}
}

func newLogHandler(vital *client) logHandler {
	l := &logLines{queue: make(chan *port.Request, logQueue), done: make(chan struct{})}
	go func() {
		defer close(l.done)
		for line := <-l.queue; line != nil; line = <-l.queue {
			vital.tell(line)
		}
	}()
	return logHandler{logLines: l}
}

// close sends what is queued.
func (l *logLines) close() {
	l.queue <- nil
	<-l.done
}

func (logHandler) Enabled(context.Context, slog.Level) bool { return true }

func (h logHandler) Handle(_ context.Context, r slog.Record) error {
	r = r.Clone()
	r.AddAttrs(h.attrs...)
	lost := h.lost.Swap(0)
	if lost > 0 {
		r.AddAttrs(slog.Uint64("lost_lines", lost))
	}
	select {
	case h.queue <- port.LogRequest(&r):
	default:
		h.lost.Add(lost + 1)
	}
	return nil
}

func (h logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return logHandler{h.logLines, slices.Concat(h.attrs, attrs)}
}

// WithGroup does nothing, since a line on the port has no groups.
func (h logHandler) WithGroup(string) slog.Handler { return h }
