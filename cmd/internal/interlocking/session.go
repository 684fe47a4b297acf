package interlocking

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"example.org/pointhost/cmd/internal/cli"
)

// Session runs a user's commands on an interlocking.
type Session struct {
	*Interlocking
	Trace *Trace
	// Timeout bounds each command that waits for the point.
	Timeout time.Duration

	begun bool
	// provoked says that a step may have caused a breach that a later one has yet to expect.
	provoked bool
	// lenient only shows the breaches, to a person.
	lenient bool
}

// Run runs a script up to its first failure, which may be a breach that it does not expect.
// It first waits for the PDI, unless the script starts by expecting a state of it.
func (s *Session) Run(ctx context.Context, script []Step) error {
	return s.conclude(ctx, s.run(ctx, script))
}

// conclude gives the point the time to answer the last command, and then takes any breach that is left for a failure.
func (s *Session) conclude(ctx context.Context, err error) error {
	if err != nil && !errors.Is(err, errQuit) {
		return err
	}
	if err := s.settle(ctx); err != nil {
		return err
	}
	return s.verdict(nil, false)
}

// verdict fails on the first breach that is not expected. If patient, it passes those that a later step may expect.
func (s *Session) verdict(expected []Outcome, patient bool) error {
	for _, b := range s.Breaches(expected...) {
		if !s.lenient && (!patient || b.Outcome == NoOutcome) {
			return fmt.Errorf("breach of SCI-P: %s", b.Text)
		}
	}
	return nil
}

func (s *Session) runStep(ctx context.Context, step Step) error {
	if err := s.verdict(step.expects, step.patient && (s.provoked || !step.provokes)); err != nil {
		return fmt.Errorf("%sbefore %s: %w", step.origin, step.text, err)
	}
	s.provoked = step.provokes || s.provoked && step.patient
	s.Trace.note("command", step.text)
	if err := s.withVerdict(step.run(ctx, s), step.expects); err != nil {
		return fmt.Errorf("%s%s: %w", step.origin, step.text, err)
	}
	return nil
}

// withVerdict adds a breach to the result of a step, whose failure it may explain.
func (s *Session) withVerdict(err error, expected []Outcome) error {
	breach := s.verdict(expected, true)
	switch {
	case breach == nil:
		return err
	case err == nil || errors.Is(err, errQuit):
		return breach
	default:
		return fmt.Errorf("%w; %w", err, breach)
	}
}

func (s *Session) showStatus() error {
	s.Trace.status(s.Status(), s.Diagnostics(), len(s.ends))
	return nil
}

func (s *Session) run(ctx context.Context, script []Step) error {
	if !s.begun && (len(script) == 0 || !script[0].early) {
		if err := s.withVerdict(withTimeout((*Interlocking).WaitEstablished).run(ctx, s), nil); err != nil {
			return err
		}
	}
	s.begun = true
	for _, step := range script {
		if err := s.runStep(ctx, step); err != nil {
			return err
		}
	}
	return nil
}

// Follow is Run for a stream, each line of which runs as it arrives.
func (s *Session) Follow(ctx context.Context, in io.Reader) error {
	scanner := bufio.NewScanner(in)
	next := func() (string, error) {
		if scanner.Scan() {
			return scanner.Text(), nil
		}
		if err := scanner.Err(); err != nil {
			return "", cli.BadInput(fmt.Errorf("standard input: %w", err))
		}
		return "", io.EOF
	}
	for number := 1; ; number++ {
		line, err := readLine(ctx, next)
		if errors.Is(err, io.EOF) {
			return s.Run(ctx, nil)
		} else if err != nil {
			return err
		}
		steps, err := parseLineOf("standard input", number, line)
		if err = cli.BadInput(err); len(steps) > 0 {
			err = s.run(ctx, steps)
		}
		if err != nil {
			return s.conclude(ctx, err)
		}
	}
}

// Converse takes commands from a person, whose slips and failures do not end the
// session. It keeps reading while a command waits: the next line cuts that one short.
func (s *Session) Converse(ctx context.Context, next func() (string, error)) error {
	s.begun, s.lenient = true, true
	ctx, quit := context.WithCancel(ctx)
	defer quit()
	stop := func() {}
	defer func() { stop() }()
	for {
		line, err := readLine(ctx, next)
		if errors.Is(err, io.EOF) || ctx.Err() != nil {
			return nil
		} else if err != nil {
			return err
		}
		steps, err := ParseLine(line)
		if err != nil {
			s.Trace.note("error", cli.Text(err.Error()))
		} else if len(steps) > 0 {
			stop()
			stop = s.background(ctx, steps, quit)
		}
	}
}

func (s *Session) background(ctx context.Context, steps []Step, quit func()) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	go func() {
		defer close(done)
		if err := s.run(ctx, steps); errors.Is(err, errQuit) {
			quit()
		} else if err != nil && !errors.Is(err, context.Canceled) {
			s.Trace.note("error", cli.Text(err.Error()))
		}
	}()
	return func() {
		cancel()
		<-done
	}
}

// readLine gives up on next, which cannot be interrupted, when ctx ends.
func readLine(ctx context.Context, next func() (string, error)) (string, error) {
	var line string
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = next()
		done <- err
	}()
	select {
	case err := <-done:
		return line, err
	case <-ctx.Done():
		return "", context.Cause(ctx)
	}
}
