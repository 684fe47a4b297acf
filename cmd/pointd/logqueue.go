package main

import (
	"bytes"
	"io"
	"sync/atomic"
	"time"
)

const (
	logLines = 1024
	// logFlushTime bounds the wait for a reader of the log that has stopped reading.
	logFlushTime = 2 * time.Second
)

// logQueue keeps a blocked standard error from blocking the controller. It takes
// whole lines, and counts those that it has no room for.
type logQueue struct {
	lines   chan []byte
	dropped atomic.Uint64
	done    chan struct{}
}

// newLogQueue writes to w, and calls lost once there is room again after a loss.
func newLogQueue(w io.Writer, lost func(lines uint64)) *logQueue {
	q := &logQueue{lines: make(chan []byte, logLines), done: make(chan struct{})}
	go func() {
		defer close(q.done)
		for line := <-q.lines; line != nil; line = <-q.lines {
			_, _ = w.Write(line) // there is nowhere to report it
			if len(q.lines) == 0 && q.dropped.Load() > 0 {
				lost(q.dropped.Swap(0))
			}
		}
	}()
	return q
}

func (q *logQueue) Write(line []byte) (int, error) {
	select {
	case q.lines <- bytes.Clone(line):
	default:
		q.dropped.Add(1)
	}
	return len(line), nil
}

// close writes what is queued.
func (q *logQueue) close() {
	go func() { q.lines <- nil }()
	select {
	case <-q.done:
	case <-time.After(logFlushTime):
	}
}
