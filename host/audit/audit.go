// Package audit keeps the record of who asked a point for what, and what became of it.
//
// The log is append-only and bounded. Each outcome has files, a queue and a rate of its
// own, so no number of refusals can push out the record of an update, and no stranger
// can push out the refusals of trusted clients.
package audit

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync"
	"time"

	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/host/internal/rate"
)

// maxQueue is how many entries of one outcome may wait for the disk.
const maxQueue = 256

// share is one outcome's part of the log.
type share struct {
	files files
	limit rate.Limit

	used    rate.Bucket
	queue   []Entry
	omitted int
}

// Log is an audit log in a folder. It is safe for concurrent use.
type Log struct {
	logger *slog.Logger
	shares map[Outcome]*share
	wake   chan struct{}
	ended  chan struct{}

	disk sync.Mutex // held during I/O, and taken before mu

	mu     sync.Mutex // never held during I/O
	number uint64
	closed bool
	system slog.Handler // may be nil
}

// Open opens the log in dir, which it creates if need be. The logger hears of damage and of failed writes.
func Open(dir string, logger *slog.Logger) (*Log, error) {
	_ = os.MkdirAll(dir, 0o750) // each write tries again, and reports
	l := &Log{logger: logger, wake: make(chan struct{}, 1), ended: make(chan struct{}), shares: map[Outcome]*share{
		Done:    {files: filesOf(dir, Done)},
		Refused: {files: filesOf(dir, Refused), limit: rate.Limit{Burst: 200, Interval: 10 * time.Second}},
		Denied:  {files: filesOf(dir, Denied), limit: rate.Limit{Burst: 50, Interval: time.Minute}},
	}}
	entries, err := l.read()
	if err != nil {
		return nil, err
	}
	if len(entries) > 0 {
		l.number = entries[len(entries)-1].Number
	}
	go func() {
		defer close(l.ended)
		for range l.wake {
			_ = contain.Panic(logger, "the audit log's writer", l.Flush) // logged; the next entry tries again
		}
	}()
	return l, nil
}

// Forward hands each entry from now on to a handler too, whatever the handler's level and
// whatever becomes of the disk. The handler must not wait.
func (l *Log) Forward(to slog.Handler) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.system = to
}

// Record queues an entry and returns at once. Entries beyond their outcome's rate or queue
// are only counted, and the count is recorded before the next entry that is not.
func (l *Log) Record(e Entry) {
	l.mu.Lock()
	defer l.mu.Unlock()
	s, now := l.shares[e.Outcome], time.Now()
	if l.closed {
		return
	}
	if len(s.queue) >= maxQueue || !s.used.Allow(s.limit, now) {
		s.omitted++
		return
	}
	l.queueOmitted(e.Outcome)
	l.queue(e)
	select {
	case l.wake <- struct{}{}:
	default:
	}
}

func (l *Log) queue(e Entry) {
	l.number++
	e = l.stamp(e)
	s := l.shares[e.Outcome]
	if s.queue = append(s.queue, e); l.system != nil {
		_ = l.system.Handle(context.Background(), e.record()) // there is nowhere to report it
	}
}

func (l *Log) stamp(e Entry) Entry {
	e.Format, e.Number, e.Time = Format, l.number, time.Now().UTC().Truncate(time.Millisecond)
	e.clip()
	return e
}

func (l *Log) queueOmitted(outcome Outcome) {
	if s := l.shares[outcome]; s.omitted > 0 {
		l.queue(omission(outcome, s.omitted))
		s.omitted = 0
	}
}

func omission(outcome Outcome, count int) Entry {
	return Entry{Outcome: outcome, Action: "omitted", Reason: fmt.Sprintf("%d entries were not recorded", count)}
}

// Flush writes what is queued, and waits for the disk.
func (l *Log) Flush() {
	l.disk.Lock()
	defer l.disk.Unlock()
	for _, s := range l.shares {
		l.mu.Lock()
		entries := s.queue
		s.queue = nil
		l.mu.Unlock()
		if err := s.files.append(entries); err != nil {
			l.logger.Error("audit entries are lost", "count", len(entries), "error", err)
			l.mu.Lock()
			s.omitted += len(entries)
			l.mu.Unlock()
		}
	}
}

func (l *Log) read() ([]Entry, error) {
	l.disk.Lock()
	defer l.disk.Unlock()
	var all []Entry
	for _, s := range l.shares {
		entries, damage, err := s.files.read()
		if err != nil {
			return nil, err
		}
		if damage != nil {
			l.logger.Warn("a part of the audit log cannot be read", "error", damage)
		}
		all = append(all, entries...)
	}
	slices.SortStableFunc(all, func(a, b Entry) int { return cmp.Compare(a.Number, b.Number) })
	return all, nil
}

// Export returns all that has been recorded and is still kept, oldest first, as [Parse] reads it.
// It waits for the disk.
func (l *Log) Export() ([]byte, error) {
	l.Flush()
	entries, err := l.read()
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	for _, outcome := range []Outcome{Done, Refused, Denied} {
		if count := l.shares[outcome].omitted; count > 0 {
			entries = append(entries, l.stamp(omission(outcome, count)))
		}
	}
	l.mu.Unlock()
	return encode(entries...)
}

// Size returns the bytes that the log has on the disk, which is about the size of an export.
func (l *Log) Size() (size int64) {
	for _, s := range l.shares {
		for _, path := range []string{s.files.older, s.files.newer} {
			if info, err := os.Stat(path); err == nil {
				size += info.Size()
			}
		}
	}
	return size
}

// Close writes what is queued. Later entries are dropped.
func (l *Log) Close() {
	l.mu.Lock()
	if !l.closed {
		l.closed = true
		close(l.wake)
	}
	for outcome := range l.shares {
		l.queueOmitted(outcome)
	}
	l.mu.Unlock()
	<-l.ended
	l.Flush()
}
