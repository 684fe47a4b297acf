package maint

import (
	"log/slog"
	"maps"
	"slices"
	"sync"
)

// Warnings is what is wrong without taking the point out of service. Each change is logged once,
// and the whole list is shown over SDI. It is safe for concurrent use.
type Warnings struct {
	Log *slog.Logger

	mu     sync.Mutex
	causes map[string]string // by subject
}

// Set records what is wrong with a subject, such as "RaSTA channel 2". A nil cause says that it is in order.
func (w *Warnings) Set(subject string, cause error) {
	text := ""
	if cause != nil {
		text = cause.Error()
	}
	w.mu.Lock()
	before := w.causes[subject]
	if w.causes == nil {
		w.causes = map[string]string{}
	}
	if w.causes[subject] = text; cause == nil {
		delete(w.causes, subject)
	}
	w.mu.Unlock()
	switch {
	case text == before:
	case cause == nil:
		w.Log.Info(subject + " is in order again")
	default:
		w.Log.Warn(subject+" has a fault", "error", text)
	}
}

// List returns the warnings in the order of their subjects.
func (w *Warnings) List() (list []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, subject := range slices.Sorted(maps.Keys(w.causes)) {
		list = append(list, subject+": "+w.causes[subject])
	}
	return list
}
