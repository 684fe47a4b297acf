package vital

import (
	"slices"
	"strings"
	"sync"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
)

// An MDM reads all failures as it connects, also over slow radio.
const maxFailures, maxReason = 16, 160

// Failures is the packages that a point knows to have failed, here or elsewhere. It is safe for
// concurrent use, and only Save waits for the disk.
type Failures struct {
	note   store.Note[[]model.Failure]
	saving sync.Mutex
	saved  []model.Failure

	mu   sync.Mutex
	list []model.Failure // oldest first; replaced, never written to
}

// OpenFailures reads what a store remembers. After an error the result is empty, and can be used.
func OpenFailures(s *store.Store) (*Failures, error) {
	note, list, err := store.OpenNote[[]model.Failure](s, "failures.json")
	return &Failures{note: note, list: list, saved: list}, err
}

// List returns the failures, oldest first.
func (f *Failures) List() []model.Failure {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.list
}

// Add keeps the first reason for a package, unless the new failure bars it and the old one did not.
func (f *Failures) Add(failure model.Failure) {
	if len(failure.Reason) > maxReason {
		failure.Reason = strings.ToValidUTF8(failure.Reason[:maxReason], "") + "..."
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if old, known := model.FindFailure(f.list, failure.Digest); known && (old.Barred || !failure.Barred) {
		return
	}
	list := without(f.list, failure.Digest)
	if len(list) >= maxFailures {
		oldest := max(0, slices.IndexFunc(list, func(f model.Failure) bool { return !f.Barred }))
		list = slices.Delete(list, oldest, oldest+1)
	}
	f.list = append(list, failure) //nolint:gocritic // list is a copy of f.list
}

// Forget removes the failure of a package.
func (f *Failures) Forget(digest string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.list = without(f.list, digest)
}

func without(list []model.Failure, digest string) []model.Failure {
	return slices.DeleteFunc(slices.Clone(list), func(f model.Failure) bool { return f.Digest == digest })
}

// Save makes the changes durable, if there are any.
func (f *Failures) Save() error {
	f.saving.Lock()
	defer f.saving.Unlock()
	list := f.List()
	if slices.Equal(list, f.saved) {
		return nil
	}
	err := f.note.Write(list)
	if err == nil {
		f.saved = list
	}
	return err
}
