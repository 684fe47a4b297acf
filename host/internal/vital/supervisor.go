package vital

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"
)

const (
	// A child hangs if it has not answered a probe within hangChecks checks, or within twice as many at its
	// start. Checks are counted, not time, so that a pause of the whole machine accuses nobody.
	checkPeriod = 2 * time.Second
	hangChecks  = 5
	// The pause before a new child doubles with each failure, until one has lasted for maxPause.
	minPause, maxPause = 250 * time.Millisecond, time.Minute
	// patience is how long pointd's start waits for the child to serve, and its stop for the child to write its logs.
	patience = 5 * time.Second
)

// Child is a running maintenance process. It reads messages, and writes requests.
type Child interface {
	io.ReadWriter
	// Kill ends it, and every Read and Write.
	Kill()
	// Wait returns how it has ended.
	Wait() error
}

// Launcher starts a child.
type Launcher func() (Child, error)

var (
	errHangs = errors.New("it had stopped answering")
	errGone  = errors.New("it had closed the port")
)

// supervise keeps a child running until the point stops. It calls tried whenever one serves or has failed.
func (p *Point) supervise(launch Launcher, tried func()) {
	exits := exits{subject: "maintenance process"}
	for pause := minPause; ; pause = min(2*pause, maxPause) {
		began := time.Now()
		cause := p.runChild(launch, tried)
		if p.ctx.Err() != nil {
			return
		}
		p.noteExit(&exits, cause.Error())
		tried()
		if time.Since(began) > maxPause {
			pause = minPause
		}
		select {
		case <-time.After(pause):
		case <-p.ctx.Done():
			return
		}
	}
}

// runChild returns why the child has ended, once nothing of it is left.
func (p *Point) runChild(launch Launcher, serves func()) error {
	child, err := launch()
	if err != nil {
		p.leaveUnattended()
		return fmt.Errorf("it could not be run: %w", err)
	}
	p.unattended.Store(false)
	s := p.newSession(child)
	s.end(s.watch(serves))
	child.Kill()
	p.leaveUnattended()
	exit := child.Wait()
	s.goroutines.Wait()
	cause := context.Cause(s.ctx)
	if errors.Is(cause, errGone) && exit != nil {
		return fmt.Errorf("it had ended: %w", exit)
	}
	return cause
}

func (p *Point) leaveUnattended() {
	p.unattended.Store(true)
	p.settle()
}

// watch returns when the child has failed, or has had its time to stop.
func (s *session) watch(serves func()) error {
	check := time.NewTicker(checkPeriod)
	defer check.Stop()
	answer, checksLeft := s.probe(), 2*hangChecks
	for checksLeft > 0 {
		select {
		case <-answer:
			answer = nil
			serves()
		case <-check.C:
			checksLeft--
			if answer == nil {
				answer, checksLeft = s.probe(), hangChecks
			}
		case <-s.ctx.Done():
			return nil // the session has its cause
		case <-s.point.loopEnded:
			s.stop()
			return errStopping
		}
	}
	return errHangs
}

// CatchUp waits until SMI and SDI show all that the point knows, unless the child fails to.
func (p *Point) CatchUp() {
	p.settle()
	if s := p.session.Load(); s != nil {
		s.await(s.probe(), checkPeriod)
	}
}
