package tester

import (
	"fmt"
	"io"
	"os"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Progress shows how far a survey has come. A nil Progress shows nothing.
type Progress struct {
	terminal io.Writer
	bar      *progressbar.ProgressBar
	states   atomic.Int64
}

// NewProgress returns nil unless w is a terminal.
func NewProgress(w io.Writer) *Progress {
	if f, ok := w.(*os.File); !ok || !term.IsTerminal(int(f.Fd())) {
		return nil
	}
	return &Progress{terminal: w}
}

// begin returns the function that counts states.
func (p *Progress) begin(searches int) func(int) {
	if p == nil {
		return nil
	}
	p.bar = progressbar.NewOptions(searches,
		progressbar.OptionSetWriter(p.terminal), progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionShowCount(), progressbar.OptionSetPredictTime(false), progressbar.OptionClearOnFinish())
	return func(states int) {
		p.bar.Describe(fmt.Sprintf("%d states; configurations", p.states.Add(int64(states))))
	}
}

// A terminal that cannot be written to is no reason to end a search, so these ignore its errors.

func (p *Progress) searched() {
	if p != nil {
		_ = p.bar.Add(1)
	}
}

func (p *Progress) end() {
	if p != nil {
		_ = p.bar.Finish()
	}
}
