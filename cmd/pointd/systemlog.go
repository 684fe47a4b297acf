package main

import (
	"context"
	"log/slog"
	"strconv"
	"strings"
	"time"

	"github.com/coreos/go-systemd/v22/journal"

	"example.org/pointhost/host/audit"
)

const (
	// auditMessageID marks every audit entry in journald, and never changes.
	auditMessageID = "5d1b7e0c9a3f4c6e8b2a47f0d6c1e935"
	// facilityAuthPriv is the syslog facility for messages about security.
	facilityAuthPriv = "10"
)

func underJournald() bool {
	is, _ := journal.StderrIsJournalStream() // an error means that it is not
	return is
}

type journalSend func(message string, priority journal.Priority, fields map[string]string) error

// systemLog hands audit entries to journald with each attribute as a field. All other
// records, and an entry that journald does not take at once, go to the ordinary log.
type systemLog struct {
	slog.Handler
	entries chan *slog.Record
	done    chan struct{}
}

func newSystemLog(ordinary slog.Handler, send journalSend) *systemLog {
	l := &systemLog{Handler: ordinary, entries: make(chan *slog.Record, logLines), done: make(chan struct{})}
	go func() {
		defer close(l.done)
		for r := <-l.entries; r != nil; r = <-l.entries {
			if send(forJournald(r)) != nil {
				_ = ordinary.Handle(context.Background(), *r) // there is nowhere to report it
			}
		}
	}()
	return l
}

func (l *systemLog) Handle(ctx context.Context, r slog.Record) error {
	if r.Message == audit.Message {
		select {
		case l.entries <- new(r.Clone()):
			return nil
		default:
		}
	}
	return l.Handler.Handle(ctx, r)
}

// forJournald repeats the fields in the message, for forwarders that take only that.
func forJournald(r *slog.Record) (message string, priority journal.Priority, fields map[string]string) {
	message, priority = r.Message, journal.PriNotice
	if r.Level >= slog.LevelWarn {
		priority = journal.PriWarning
	}
	fields = map[string]string{"MESSAGE_ID": auditMessageID, "SYSLOG_FACILITY": facilityAuthPriv, "SYSLOG_IDENTIFIER": "pointd"}
	r.Attrs(func(a slog.Attr) bool {
		fields["POINTHOST_"+strings.ToUpper(a.Key)] = a.Value.String()
		message += " " + a.Key + "=" + strconv.Quote(a.Value.String())
		return true
	})
	return message, priority, fields
}

// close sends what is queued.
func (l *systemLog) close() {
	go func() { l.entries <- nil }()
	select {
	case <-l.done:
	case <-time.After(logFlushTime):
	}
}
