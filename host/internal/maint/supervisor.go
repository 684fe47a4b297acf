package maint

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/journal"
)

const (
	// A side hangs if its loop has not moved in hangChecks checks in a row; the core gives it a note
	// every second. Checks are counted, not time, so that a pause of the whole process accuses nobody.
	checkPeriod = 5 * time.Second
	hangChecks  = 2

	// The pause before a new side doubles with each failure, until a side has lasted for maxPause.
	minPause, maxPause = 250 * time.Millisecond, time.Minute
	// maxStuck bounds the failed sides that never ended, since each keeps its memory.
	maxStuck = 8
	// warnFor is how long a restart stays among the point's warnings. The audit log keeps it.
	warnFor = 24 * time.Hour
	// stopLimit is how long a stop waits for the work in progress.
	stopLimit = 30 * time.Second
	// maxStacks bounds the goroutines' stacks in the log, in bytes.
	maxStacks = 64 << 10
)

const sideSubject = "maintenance side"

var errHangs = fmt.Errorf("the maintenance side has not moved for %v", hangChecks*checkPeriod)

// supervise keeps a side running until ctx ends. It fails if the last one does not stop.
func (m *Maintenance) supervise(ctx context.Context, s *side) error {
	var failed []*side
	for pause := minPause; ; {
		began := time.Now()
		cause := m.awaitFailure(ctx, s)
		if cause == nil {
			return awaitEnd(append(failed, s))
		}
		s.end(cause)
		m.recordFailure(cause)
		if failed = append(failed, s); time.Since(began) > maxPause {
			pause = minPause
		}
		for s = nil; s == nil; pause = min(2*pause, maxPause) {
			select {
			case <-time.After(pause):
			case <-ctx.Done():
				return awaitEnd(failed)
			}
			if failed = slices.DeleteFunc(failed, (*side).hasEnded); len(failed) < maxStuck {
				s = m.restart()
			}
		}
	}
}

// awaitFailure returns nil, and has told the side to stop, once ctx has ended.
func (m *Maintenance) awaitFailure(ctx context.Context, s *side) error {
	check := time.NewTicker(checkPeriod)
	defer check.Stop()
	forget := time.After(warnFor)
	for seen, unchanged := s.passes.Load(), 0; unchanged < hangChecks; {
		select {
		case <-ctx.Done():
			s.end(errStopping)
			return nil
		case <-s.ctx.Done():
			return context.Cause(s.ctx)
		case <-forget:
			m.Warnings.Set(sideSubject, nil)
		case <-check.C:
		}
		if unchanged++; s.passes.Load() != seen {
			seen, unchanged = s.passes.Load(), 0
		}
	}
	stacks := make([]byte, maxStacks)
	m.log.Error("the maintenance side hangs", "goroutines", string(stacks[:runtime.Stack(stacks, true)]))
	return errHangs
}

func (m *Maintenance) recordFailure(cause error) {
	m.Warnings.Set(sideSubject, fmt.Errorf("started again at %s, because %w", time.Now().UTC().Format(time.RFC3339), cause))
	m.audit.Record(audit.Entry{Outcome: audit.Done, Action: "restart", Reason: cause.Error()})
	m.journal.Note(journal.KindLoss, cause.Error())
}

// restart returns nil if no side can be started now.
func (m *Maintenance) restart() *side {
	s, err := m.newSide()
	if err != nil {
		m.log.Error("the maintenance side cannot be started again", "error", err)
		return nil
	}
	s.successor = true
	s.start()
	return s
}

func awaitEnd(sides []*side) error {
	limit := time.After(stopLimit)
	for _, s := range sides {
		select {
		case <-s.ended:
		case <-limit:
			return errors.New("the outputs are off, but the maintenance side does not stop")
		}
	}
	return nil
}
