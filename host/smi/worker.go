package smi

import (
	"context"
	"sync"

	"example.org/pointhost/signing"
)

// worker is the goroutine that calls [Items]. Handing it work never blocks, and its backlog
// is bounded even if the disk hangs: the machine has one live task at most, and a task
// that was aborted before it started gives way to the removal of its item.
type worker struct {
	wake  chan struct{}
	ended chan struct{}

	mu       sync.Mutex
	discards [signing.NumItems]bool
	next     func()
}

func startWorker(ctx context.Context, spawn func(func()), discard func(signing.Item)) *worker {
	w := &worker{wake: make(chan struct{}, 1), ended: make(chan struct{})}
	spawn(func() {
		defer close(w.ended)
		for stopping := false; !stopping; {
			select {
			case <-w.wake:
			case <-ctx.Done():
				stopping = true
			}
			w.work(discard)
		}
	})
	return w
}

func (w *worker) work(discard func(signing.Item)) {
	w.mu.Lock()
	discards, next := w.discards, w.next
	w.discards, w.next = [signing.NumItems]bool{}, nil
	w.mu.Unlock()
	for _, item := range signing.Items() {
		if discards[item] {
			discard(item)
		}
	}
	if next != nil {
		next()
	}
}

func (w *worker) run(task func()) { w.change(func() { w.next = task }) }

func (w *worker) discard(item signing.Item) {
	w.change(func() { w.next, w.discards[item] = nil, true })
}

func (w *worker) change(backlog func()) {
	w.mu.Lock()
	backlog()
	w.mu.Unlock()
	select {
	case w.wake <- struct{}{}:
	default:
	}
}
