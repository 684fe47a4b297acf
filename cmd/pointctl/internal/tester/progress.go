package tester

import (
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// logEvery is the time between two lines of progress where there is no terminal. A short run prints none.
const logEvery = 20 * time.Second

// Progress shows how far a survey has come: as a bar on a terminal, and in a log as a line now and then.
// A nil Progress shows nothing.
type Progress struct {
	w          io.Writer
	isTerminal bool
	// doomed says that a search has met the state limit. The rest may take hours, and cannot end in a pass.
	doomed atomic.Bool

	mu                     sync.Mutex
	bar                    *progressbar.ProgressBar
	states, done, searches int
	logged                 time.Time
}

// NewProgress writes to w.
func NewProgress(w io.Writer) *Progress {
	f, ok := w.(*os.File)
	return &Progress{w: w, isTerminal: ok && term.IsTerminal(int(f.Fd()))}
}

// begin returns the function that counts states.
func (p *Progress) begin(searches int) func(int) {
	if p == nil {
		return nil
	}
	p.states, p.done, p.searches, p.logged = 0, 0, searches, time.Now()
	if p.doomed.Store(false); p.isTerminal {
		p.bar = progressbar.NewOptions(searches,
			progressbar.OptionSetWriter(p.w), progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionShowCount(), progressbar.OptionSetPredictTime(false), progressbar.OptionClearOnFinish())
	}
	return func(states int) { p.advance(states, 0) }
}

func (p *Progress) searched(incomplete bool) {
	if p == nil {
		return
	}
	if incomplete {
		p.doomed.Store(true)
	}
	p.advance(0, 1)
}

// A terminal that cannot be written to is no reason to end a search, so these ignore its errors.

func (p *Progress) advance(states, searches int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.states, p.done = p.states+states, p.done+searches
	outlook := ""
	if p.doomed.Load() {
		outlook = " (INCOMPLETE at best: one has met the state limit)"
	}
	switch {
	case p.isTerminal:
		p.bar.Describe(fmt.Sprintf("%d states; searches%s", p.states, outlook))
		_ = p.bar.Add(searches)
	case time.Since(p.logged) >= logEvery:
		fmt.Fprintf(p.w, "%d of %d searches done, %d states so far%s\n", p.done, p.searches, p.states, outlook)
		p.logged = time.Now()
	}
}

func (p *Progress) end() {
	if p != nil && p.isTerminal {
		_ = p.bar.Finish()
	}
}
