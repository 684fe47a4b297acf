package cabinet

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
)

const (
	tick = 10 * time.Millisecond
	// restTime is how long the detection has, after the motors have stopped. It covers the longest dead time and settling time.
	restTime = 2 * time.Second
	lampTime = 500 * time.Millisecond
)

// session is the one goroutine that owns the device. It also gives the heartbeat, so if it
// hangs, as on a terminal that takes no more, the safety relay drops.
type session struct {
	Site
	ctx    context.Context
	record *Record
	ticker *time.Ticker
	began  time.Time
	beatAt time.Time

	drive    [abi.MaxMachines]abi.Drive
	lampTest bool
	inputs   hw.Inputs
	// shown is each line of the live view as it was last printed.
	shown   map[string]string
	changed map[gpio.Signal]bool
}

func (s *session) say(format string, args ...any) {
	fmt.Fprint(s.Screen, strings.ReplaceAll(fmt.Sprintf(format, args...)+"\n", "\n", "\r\n"))
}

// until serves the device until done says so. That gets each key, and 0 between keys.
func (s *session) until(done func(key byte) bool) error {
	for {
		var key byte
		select {
		case <-s.ctx.Done():
			return errAborted
		case k, open := <-s.Keys:
			const interrupt, endOfFile = 3, 4
			if key = normal(k); !open || key == 'q' || key == interrupt || key == endOfFile {
				return errAborted
			}
		case <-s.Device.Changed():
		case <-s.ticker.C:
		}
		var err error
		if s.inputs, err = s.Device.Read(); err != nil {
			return err
		} else if errors.Is(s.inputs.Warning, hw.ErrPanel) { // a point may stay in service with that, but not enter it
			return s.inputs.Warning
		}
		finished := done(key)
		if err := s.write(); err != nil {
			return err
		}
		if s.showChanges(); finished {
			return nil
		}
	}
}

func normal(key byte) byte {
	switch {
	case key == '\n':
		return '\r'
	case key >= 'A' && key <= 'Z':
		return key - 'A' + 'a'
	default:
		return key
	}
}

// ask waits for one of the given keys. What was typed before the question does not answer it.
func (s *session) ask(question, answers string) (answer byte, err error) {
	if err := s.until(func(byte) bool { return len(s.Keys) == 0 }); err != nil {
		return 0, err
	}
	s.say("%s", question)
	err = s.until(func(key byte) bool {
		answer = key
		return strings.IndexByte(answers, key) >= 0
	})
	return answer, err
}

// rest waits for the detection, but no longer than restTime.
func (s *session) rest(done func() bool) error {
	began := time.Now()
	return s.until(func(byte) bool { return done() || time.Since(began) > restTime })
}

func (s *session) write() error {
	out := hw.Outputs{Actuators: abi.Actuators{Drive: s.drive}}
	for i := range s.Point.Machines {
		out.DetectionVoltage[i] = s.Point.Interface == abi.FourWire && s.drive[i] == abi.Stop
	}
	var channels [2]bool
	if s.lampTest {
		turn := int(time.Since(s.began) / lampTime % 4)
		out.Operation, out.Observed.Position = abi.Booting+abi.Operation(turn), abi.PositionLeft+abi.Position(turn)
		for i := range s.Point.Machines {
			out.Observed.Machine[i] = out.Observed.Position
		}
		channels[turn%2] = true
	}
	if panel, ok := s.Device.(hw.Panel); ok {
		panel.ShowChannels(channels)
	}
	if err := s.Device.Write(out); err != nil || time.Now().Before(s.beatAt) {
		return err
	}
	s.beatAt = time.Now().Add(hw.HeartbeatPeriod)
	return s.Device.Heartbeat()
}

// at says whether the contacts of a machine show a side.
func (s *session) at(machine uint8, side abi.Side) bool {
	if s.Point.Interface == abi.FourWire {
		return s.inputs.Detect[machine] == side.Pattern()
	}
	return abi.Position(s.inputs.Detect[machine]) == side.Position()
}

// position returns the end position in which every machine is detected.
func (s *session) position() abi.Side {
	for _, side := range [...]abi.Side{abi.Left, abi.Right} {
		all := true
		for i := range s.Point.Machines {
			all = all && s.at(i, side) && (s.Point.Interface != abi.FourWire || s.inputs.Settled[i])
		}
		if all {
			return side
		}
	}
	return abi.NoSide
}

// lines returns nothing for a simulated point.
func (s *session) lines() []gpio.State {
	if monitor, ok := s.Device.(gpio.Monitor); ok {
		return monitor.States()
	}
	return nil
}

// showChanges prints a line for each change, which also works on a serial console.
func (s *session) showChanges() {
	if s.shown == nil {
		s.shown, s.changed = map[string]string{}, map[gpio.Signal]bool{}
	}
	show := func(name, value string) (changed bool) {
		before, known := s.shown[name]
		if s.shown[name] = value; value != before {
			s.say("  %7.2f s  %-40s %s", time.Since(s.began).Seconds(), name, value)
		}
		return known && value != before
	}
	for _, l := range s.lines() {
		if l.Role.IsInput() && show(l.String(), map[bool]string{true: "active", false: "inactive"}[l.Active]) {
			s.changed[l.Signal] = true
		}
	}
	show("end position", s.position().String())
	show("what keeps the motors off", s.inputs.Hindrance.String())
	if s.inputs.Warning != nil {
		s.record.Warning = s.inputs.Warning.Error()
		show("warning", s.record.Warning)
	}
}
