package journal

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"os"
	"sync/atomic"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/host/internal/failure"
)

const (
	// flushDelay is how long entries gather before they cost the flash a write, and so what a crash can lose.
	flushDelay = 5 * time.Second
	queueSize  = 1024
)

// Writer keeps a journal in a folder. SetLogic and Step belong to one goroutine; the other methods
// may be called from any. Recording never waits: what the disk cannot take is counted as lost.
type Writer struct {
	log      *slog.Logger
	queue    chan Entry
	requests chan func()
	stop     chan struct{}
	stopped  chan struct{}
	dropped  atomic.Uint64
	size     atomic.Int64

	// These belong to the caller of Step.
	logic     *Logic
	number    uint64
	commanded bool

	// These belong to the writer's goroutine.
	folder  *folder
	block   encoder
	pending uint64 // entries in the block
	failing bool
}

// Open continues the journal in a folder, which it creates if need be. limit is in bytes, at least 1 MiB.
func Open(path string, limit int64, log *slog.Logger) (*Writer, error) {
	f, err := listFolder(path)
	if err != nil {
		f = &folder{path: path}
		_ = os.MkdirAll(path, 0o750) // each write tries again, and reports
	}
	f.limit = limit
	w := &Writer{
		log: log, folder: f, number: uint64(rand.Uint32()) << 24,
		queue: make(chan Entry, queueSize), requests: make(chan func()), stop: make(chan struct{}), stopped: make(chan struct{}),
	}
	w.size.Store(f.size())
	go w.run()
	return w, nil
}

// SetLogic says whose steps follow. It belongs to the goroutine of Step.
func (w *Writer) SetLogic(l Logic) { w.logic = &l }

// Step records a step.
func (w *Writer) Step(s *host.Step) {
	w.number++
	w.commanded = w.commanded && s.Input.Event != abi.EventStart
	e := Entry{Kind: KindStep, Step: Step{
		Logic: w.logic, number: w.number, Commanded: w.commanded, At: s.At, State: s.State, Input: s.Input, Output: s.Output,
	}}
	if s.Err != nil {
		e.Step.Failure, e.Text = failureOf(s.Err), s.Err.Error()
	}
	w.commanded = w.commanded || s.Input.Event == abi.EventMove && s.Input.PDI == abi.PDIEstablished && s.Output.Able
	w.record(e)
}

func failureOf(err error) Failure {
	switch failure.Of(err) {
	case failure.Fatal:
		return Fatal
	case failure.Veto:
		return Vetoed
	case failure.Trap:
		return Trapped
	case failure.None:
	}
	return NoFailure
}

// Lost records that entries were lost before they reached the writer. It belongs to the goroutine of Step.
func (w *Writer) Lost(entries uint64) {
	w.number += entries
	w.dropped.Add(entries)
}

// Turn records the end of a movement.
func (w *Writer) Turn(t *host.Turn) {
	w.record(Entry{Kind: KindTurn, Turn: Turn{t.Side, t.Outcome, t.End - t.Start}})
}

// Note records a boot, an update or a fault. A fault is written at once.
func (w *Writer) Note(kind Kind, text string) { w.record(Entry{Kind: kind, Text: text}) }

func (w *Writer) record(e Entry) {
	e.Time = time.Now()
	select {
	case w.queue <- e:
	default:
		w.dropped.Add(1)
	}
}

// Size returns the bytes that the journal has on the disk.
func (w *Writer) Size() int64 { return w.size.Load() }

// Export returns all that has been recorded and is still kept. It waits for the disk.
func (w *Writer) Export() (from io.ReadCloser, err error) {
	done := make(chan struct{})
	err = errors.New("the journal's writer has failed") // unless the request returns
	select {
	case w.requests <- func() { defer close(done); from, err = w.folder.open() }:
		<-done
		return from, err
	case <-w.stopped:
		return nil, os.ErrClosed
	}
}

// Close writes what is queued.
func (w *Writer) Close() {
	close(w.stop)
	<-w.stopped
}

func (w *Writer) run() {
	defer close(w.stopped)
	for contain.Panic(w.log, "the journal's writer", w.serve) != nil {
		w.dropped.Add(w.pending)
		w.block, w.pending = encoder{}, 0
	}
}

func (w *Writer) serve() {
	due := time.NewTimer(flushDelay)
	due.Stop()
	for {
		select {
		case e := <-w.queue:
			if w.block.empty() {
				due.Reset(flushDelay)
			}
			w.add(&e)
		case <-due.C:
			w.flush()
		case request := <-w.requests:
			func() {
				defer request() // its sender waits, even if draining panics
				w.drain()
			}()
		case <-w.stop:
			w.drain()
			return
		}
	}
}

func (w *Writer) add(e *Entry) {
	w.block.add(e)
	w.pending++
	if len(w.queue) == 0 && w.dropped.Load() > 0 {
		lost := w.dropped.Swap(0)
		w.block.add(&Entry{Kind: KindLoss, Time: e.Time, Text: fmt.Sprintf("%d entries could not be written", lost)})
		w.pending += lost
	}
	if e.Kind == KindFault || len(w.block.bytes) >= fullBlock {
		w.flush()
	}
}

func (w *Writer) drain() {
	for range len(w.queue) {
		e := <-w.queue
		w.add(&e)
	}
	w.flush()
}

func (w *Writer) flush() {
	if w.block.empty() {
		return
	}
	err := w.folder.append(w.block.finish())
	if err != nil {
		w.dropped.Add(w.pending)
		if !w.failing {
			w.log.Error("writing the journal failed", "error", err)
		}
	}
	w.pending, w.failing = 0, err != nil
	w.size.Store(w.folder.size())
}
