package interlocking

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci/primary"
)

// Step is one command of a script.
type Step struct {
	text   string
	origin string // the file and line, if any
	action
}

type action struct {
	run func(context.Context, *Session) error
	// early says that a script may start with it before the PDI is established.
	early bool
	// expects is the outcomes of breaches that the step takes for intended.
	expects []Outcome
	// patient says that it may stand between a breach and the step that expects it.
	patient bool
	// provokes says that it may cause a breach. The first such step shows that any earlier one was the point's own.
	provokes bool
}

// patient marks the actions that a parser makes as patient, and as expecting the outcomes.
func patient(parse func(string) (action, error), expects ...Outcome) func(string) (action, error) {
	return func(argument string) (action, error) {
		a, err := parse(argument)
		a.patient, a.expects = true, expects
		return a, err
	}
}

// provoking is patient for the actions that may cause a breach.
func provoking(parse func(string) (action, error)) func(string) (action, error) {
	return func(argument string) (action, error) {
		a, err := patient(parse)(argument)
		a.provokes = true
		return a, err
	}
}

// expectedWith gives the outcomes of the breaches that lead to a state.
var expectedWith = map[primary.State][]Outcome{
	primary.Impermissible:      {BecameImpermissible},
	primary.ImpermissibleNoSCP: {BecameImpermissible, LostRaSTA, LostRaSTAToCuts},
	primary.Suspended:          {BecameSuspended},
	primary.RequestedNoSCP:     {LostRaSTA, LostRaSTAToCuts},
	primary.DisconnectedNoSCP:  {LostRaSTA, LostRaSTAToCuts},
}

type verb struct {
	name, argument, help string
	parse                func(argument string) (action, error)
}

var errQuit = errors.New("quit")

func verbs() []verb {
	return []verb{
		{"move", "left|right", "send Cd_Move_Point and wait for the end position", withSide((*Interlocking).Throw)},
		{"command", "left|right", "send Cd_Move_Point and go on", withSide(func(x *Interlocking, _ context.Context, side abi.Side) error { return x.Move(side) })},
		{"expect", "WHAT", "wait for left, right, no-end, unintended, failed, able, unable or a PDI state", parseExpect},
		{"wait", "DURATION", "let time pass, such as 500ms", patient(parseWait)},
		{"release", "", "send Cd_Release_PDI_for_Maintenance", plain((*Interlocking).Release)},
		{"close", "", "send Cd_Close_PDI", plain((*Interlocking).ClosePDI)},
		{"open", "", "establish the PDI again after close", plain((*Interlocking).OpenPDI)},
		{"reset", "", "establish the PDI again after an error", patient(plain((*Interlocking).ResetError), BecameImpermissible)},
		{"drop", "", "end the RaSTA connection, which then opens again", provoking(plain(func(x *Interlocking) error { x.Drop(); return nil }))},
		{"cut", "CHANNEL", "lose every frame on channel 1 or 2", provoking(withChannel((*Interlocking).Cut))},
		{"restore", "CHANNEL", "undo cut", patient(withChannel((*Interlocking).Restore), LostRaSTAToCuts)},
		{"raw", "HEX", "send any bytes as a telegram", provoking(parseRaw)},
		{"status", "", "show the position, the states and the channels", patient(onSession((*Session).showStatus))},
		{"help", "", "list these commands", patient(onSession(func(s *Session) error { s.Trace.note("help", Help()); return nil }))},
		{"quit", "", "close the PDI and end", onSession(func(*Session) error { return errQuit })},
	}
}

// Help lists the commands.
func Help() string {
	var lines []string
	for _, v := range verbs() {
		lines = append(lines, fmt.Sprintf("  %-20s%s", v.name+" "+v.argument, v.help))
	}
	return strings.Join(lines, "\n")
}

// ParseLine reads commands that spaces or semicolons separate, up to a #.
func ParseLine(line string) ([]Step, error) {
	line, _, _ = strings.Cut(strings.ToLower(line), "#")
	words := strings.FieldsFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == ';' || r == '\uFEFF' })
	var steps []Step
	for known := verbs(); len(words) > 0; {
		i := slices.IndexFunc(known, func(v verb) bool { return v.name == words[0] })
		if i < 0 {
			return nil, fmt.Errorf("unknown command %.40q; help lists the commands", words[0])
		}
		v, length := known[i], 1
		if v.argument != "" {
			length++
		}
		if len(words) < length {
			return nil, fmt.Errorf("write %s %s", v.name, v.argument)
		}
		a, err := v.parse(words[length-1])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", v.name, err)
		}
		steps, words = append(steps, Step{text: strings.Join(words[:length], " "), action: a}), words[length:]
	}
	return steps, nil
}

// ReadScript reads a whole file, so that a slip in its last line is found before the point moves.
func ReadScript(path string) ([]Step, error) {
	data, err := yamlfile.Load(path, yamlfile.MaxSize)
	if err == nil {
		data, err = yamlfile.Text(path, data)
	}
	if err != nil {
		return nil, err
	}
	var all []Step
	for i, line := range strings.Split(string(data), "\n") {
		steps, err := parseLineOf(path, i+1, line)
		if err != nil {
			return nil, err
		}
		all = append(all, steps...)
	}
	if len(all) == 0 {
		return nil, &yamlfile.Error{File: path, Err: errors.New("the file holds no command")}
	}
	return all, nil
}

func parseLineOf(file string, number int, line string) ([]Step, error) {
	steps, err := ParseLine(line)
	if err != nil {
		return nil, &yamlfile.Error{File: file, Line: number, Err: err}
	}
	for i := range steps {
		steps[i].origin = fmt.Sprintf("%s:%d: ", file, number)
	}
	return steps, nil
}

func onSession(f func(*Session) error) func(string) (action, error) {
	return func(string) (action, error) {
		return action{run: func(_ context.Context, s *Session) error { return f(s) }}, nil
	}
}

func plain(f func(*Interlocking) error) func(string) (action, error) {
	return onSession(func(s *Session) error { return f(s.Interlocking) })
}

// withTimeout bounds f by the session's timeout.
func withTimeout(f func(*Interlocking, context.Context) error) action {
	return action{run: func(ctx context.Context, s *Session) error {
		ctx, cancel := context.WithTimeoutCause(ctx, s.Timeout, fmt.Errorf("not within %v", s.Timeout))
		defer cancel()
		return f(s.Interlocking, ctx)
	}}
}

// whenEstablished lets a command follow open, reset, release or drop at once.
func whenEstablished(f func(*Interlocking, context.Context) error) action {
	return withTimeout(func(x *Interlocking, ctx context.Context) error {
		if err := x.WaitEstablished(ctx); err != nil {
			return err
		}
		return f(x, ctx)
	})
}

func withSide(f func(*Interlocking, context.Context, abi.Side) error) func(string) (action, error) {
	return func(argument string) (action, error) {
		side, err := yamlfile.ParseEnum(argument, abi.Left, abi.Right)
		return whenEstablished(func(x *Interlocking, ctx context.Context) error { return f(x, ctx, side) }), err
	}
}

func withChannel(f func(*Interlocking, int) error) func(string) (action, error) {
	return func(argument string) (action, error) {
		channel, err := strconv.Atoi(argument)
		if err != nil || channel < 1 || channel > rasta.MaxChannels {
			return action{}, fmt.Errorf("%q is neither 1 nor 2", argument)
		}
		return plain(func(x *Interlocking) error { return f(x, channel) })("")
	}
}

func parseRaw(argument string) (action, error) {
	message, err := hex.DecodeString(argument)
	if err != nil || len(message) > rasta.MaxMessage {
		return action{}, fmt.Errorf("%.40q is not 1 to %d bytes in hexadecimal", argument, rasta.MaxMessage)
	}
	return plain(func(x *Interlocking) error { return x.SendRaw(message) })("")
}

func parseWait(argument string) (action, error) {
	d, err := yamlfile.ParseDuration(argument)
	if err == nil && d < 0 {
		err = fmt.Errorf("%q is negative", argument)
	}
	return action{run: func(ctx context.Context, _ *Session) error {
		select {
		case <-time.After(d):
			return nil
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}}, err
}

func parseExpect(what string) (action, error) {
	if position, err := yamlfile.ParseEnum(what, abi.PositionLeft, abi.PositionRight, abi.NoEndPosition, abi.UnintendedPosition); err == nil {
		return whenEstablished(func(x *Interlocking, ctx context.Context) error { return x.WaitPosition(ctx, position) }), nil
	}
	if holds, known := map[string]func(Status) bool{
		"failed": func(s Status) bool { return s.MovementFailed },
		"able":   func(s Status) bool { return !s.Unable },
		"unable": func(s Status) bool { return s.Unable },
	}[what]; known {
		return whenEstablished(func(x *Interlocking, ctx context.Context) error {
			return x.Wait(ctx, "the report", func(s Status) (bool, error) { return s.PDI == primary.Established && holds(s), nil })
		}), nil
	}
	var states []primary.State
	for state := range primary.Established + 1 {
		states = append(states, state)
	}
	state, err := yamlfile.ParseEnum(what, states...)
	if err != nil {
		return action{}, fmt.Errorf("%q is not left, right, no-end, unintended, failed, able, unable or a PDI state such as established", what)
	}
	a := withTimeout(func(x *Interlocking, ctx context.Context) error { return x.WaitState(ctx, state) })
	a.early, a.expects = true, expectedWith[state]
	return a, nil
}
