// Package warnings keeps what is wrong with a point without taking it out of service.
package warnings

import (
	"log/slog"
	"slices"
	"strings"
	"sync"
)

// Board holds one warning for each subject, and logs each change once. It is safe for concurrent use.
type Board struct {
	Log *slog.Logger

	mu     sync.Mutex
	causes map[string]string // by subject
}

// Set records what is wrong with a subject, such as "RaSTA channel 2". A nil cause says that it is in order.
func (b *Board) Set(subject string, cause error) {
	text := ""
	if cause != nil {
		text = strings.ReplaceAll(cause.Error(), "\n", "; ")
	}
	switch before := b.swap(subject, text); {
	case text == before:
	case cause == nil:
		b.Log.Info(subject + " is in order again")
	default:
		b.Log.Warn(subject+" has a fault", "error", text)
	}
}

func (b *Board) swap(subject, text string) (before string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.causes == nil {
		b.causes = map[string]string{}
	}
	before = b.causes[subject]
	if text == "" {
		delete(b.causes, subject)
	} else {
		b.causes[subject] = text
	}
	return before
}

// List returns the warnings, and those of another board, in order.
func (b *Board) List(others ...string) []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	list := slices.Clone(others)
	for subject, cause := range b.causes {
		list = append(list, subject+": "+cause)
	}
	slices.Sort(list)
	return list
}
