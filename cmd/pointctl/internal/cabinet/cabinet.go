// Package cabinet is the guided check of "pointctl commission". It opens no socket, and
// moves a motor only while a person holds a key.
package cabinet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
)

// Site is what is checked, and who checks it.
type Site struct {
	Device hw.Device
	Point  abi.Config
	// Keys is what the person types. It is closed when the terminal is gone.
	Keys <-chan byte
	// Screen is a terminal in raw mode.
	Screen io.Writer
	// Obstruct, if set, places and removes the obstruction, as on a simulated point.
	Obstruct func(on bool)
}

// errAborted ends a check that the person, or the loss of the terminal, has broken off.
var errAborted = errors.New("the check was broken off")

// Run leads through the check, and enters its steps and its result in the record. The motors are off when it returns.
func Run(ctx context.Context, site Site, record *Record) {
	s := &session{Site: site, ctx: ctx, record: record, ticker: time.NewTicker(tick), began: time.Now()}
	defer s.ticker.Stop()
	err := s.check()
	if offErr := site.Device.Write(hw.Outputs{}); err == nil {
		err = offErr
	}
	switch {
	case err == nil:
		record.Result = Passed
	case errors.Is(err, errAborted):
		record.Result = Aborted
	default:
		record.Result, record.Cause = Failed, err.Error()
	}
}

func (s *session) check() error {
	s.say("Keep everybody clear of the blades. Press q at any time to stop.")
	for _, step := range []func() error{s.provePresence, s.tryInputs, s.tryLamps} {
		if err := step(); err != nil {
			return err
		}
	}
	// The blades end where they began, so that a 4-wire point still agrees with its last command.
	home := s.position()
	if home == abi.NoSide {
		home = abi.Right
		s.say("\nThe point shows no end position, so it must be brought into one first.")
		if _, err := s.throwAndConfirm(home); err != nil {
			return err
		}
	}
	for _, side := range []abi.Side{home.Opposite(), home} {
		took, err := s.throwAndConfirm(side)
		if err != nil {
			return err
		}
		s.record.Throws = append(s.record.Throws, Throw{To: side.String(), Millis: took.Milliseconds()})
	}
	return s.tryObstruction(home)
}

// provePresence makes sure of somebody at the cabinet, whatever the terminal is connected to.
func (s *session) provePresence() error {
	if !slices.ContainsFunc(s.lines(), func(l gpio.State) bool { return l.Role == gpio.Reset }) {
		return nil
	}
	s.say("\nPress the local reset at the cabinet, and release it.")
	for _, pressed := range []bool{false, true, false} {
		if err := s.until(func(byte) bool { return s.inputs.Reset == pressed }); err != nil {
			return err
		}
	}
	return nil
}

// byHand is the inputs that no throw operates.
var byHand = []gpio.Role{
	gpio.PowerGood, gpio.InternalAble, gpio.Able, gpio.CutOut, gpio.Overload, gpio.DetectUnintended, gpio.DetectNotUnintended,
}

func (s *session) tryInputs() error {
	untried := func() (names []string) {
		for _, l := range s.lines() {
			if slices.Contains(byHand, l.Role) && !s.changed[l.Signal] {
				names = append(names, l.String())
			}
		}
		return names
	}
	s.say("\nThe inputs are shown as they change.")
	if names := untried(); names != nil {
		s.say("Operate each of these, and put it back: %s.", strings.Join(names, ", "))
	}
	_, err := s.ask("Press Enter to go on.", "\r")
	if s.record.Untried = untried(); err != nil || s.record.Untried == nil {
		return err
	}
	// A welded switch looks like one that nobody has touched.
	names := strings.Join(s.record.Untried, ", ")
	answer, err := s.ask(fmt.Sprintf("These have not changed: %s. Did you operate any of them? [y/n]", names), "yn")
	if answer == 'y' {
		return fmt.Errorf("an input was operated and has not changed, so its contact may be welded; it is among: %s", names)
	}
	return err
}

func (s *session) tryLamps() error {
	if !slices.ContainsFunc(s.lines(), func(l gpio.State) bool { return strings.HasPrefix(l.Role.String(), "lamp_") }) {
		return nil
	}
	s.lampTest = true
	answer, err := s.ask("\nThe lamps now light in turn, but for those of a movement. Does each of them light? [y/n]", "yn")
	if s.lampTest = false; answer == 'n' {
		return errors.New("a lamp does not light")
	}
	return err
}

func (s *session) throwAndConfirm(side abi.Side) (time.Duration, error) {
	s.say("\nHold the space bar to throw the point. The motor stops when you let go.")
	m, err := s.throw(side)
	switch {
	case err != nil:
		return 0, err
	case m.end == overloaded:
		return 0, fmt.Errorf("the overload input has ended the throw to the %v after %v", side, m.took)
	case m.end == timedOut:
		return 0, fmt.Errorf("the point has not shown %v within the operation time; check that drive and detection mean the same side", side)
	}
	if err := s.rest(func() bool { return s.position() == side }); err != nil {
		return 0, err
	}
	if s.position() != side {
		return 0, fmt.Errorf("the motors have stopped, but not every machine shows %v", side)
	}
	answer, err := s.ask(fmt.Sprintf("That took %v. Look at the blades: does the point lie left or right? [l/r]", m.took), "lr")
	if seen := map[byte]abi.Side{'l': abi.Left, 'r': abi.Right}[answer]; err == nil && seen != side {
		return 0, fmt.Errorf("left and right are swapped: the point lies %v, but was driven to and shows %v", seen, side)
	}
	return m.took, err
}

func (s *session) tryObstruction(home abi.Side) error {
	if _, err := s.ask("\nPut the obstruction gauge beside the open blade, stand clear, and press Enter.", "\r"); err != nil {
		return err
	}
	s.obstruct(true)
	s.say("Hold the space bar until the motor stops by itself.")
	m, err := s.throw(home.Opposite())
	if err == nil {
		err = s.rest(func() bool { return s.position() != abi.NoSide })
	}
	switch {
	case err != nil:
		return err
	case m.end == reached || s.position() == home.Opposite():
		return errors.New("the point has shown an end position in spite of the obstruction")
	case s.position() == home:
		return errors.New("the blades have not left their end position, so the obstruction was not tried")
	}
	s.record.Obstruction = &Obstruction{To: home.Opposite().String(), Millis: m.took.Milliseconds(), EndedBy: m.end}
	s.say("No end position, and the motor stopped after %v (%s).", m.took, m.end)
	if _, err := s.ask("Reset the motor protection if it has tripped, and press Enter. The gauge comes out after the next throw.", "\r"); err != nil {
		return err
	}
	if _, err := s.throwAndConfirm(home); err != nil {
		return err
	}
	_, err = s.ask("Take the gauge out, and press Enter.", "\r")
	s.obstruct(false)
	return err
}

func (s *session) obstruct(on bool) {
	if s.Obstruct != nil {
		s.Obstruct(on)
	}
}
