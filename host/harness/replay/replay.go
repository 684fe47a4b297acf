// Package replay runs the steps of a journal again, on the logic that made them or
// on another, and turns a stretch of them into a scenario.
//
// Other programs are meant to import this package.
// It is a tool, not trusted code: pointd does not link it.
package replay

import (
	"encoding/hex"
	"fmt"
	"slices"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/journal"
)

// MaxListed is how many differences a [Result] describes.
const MaxListed = 10

// Step is a step of a journal, with its number there, counted from 1.
type Step struct {
	Number int
	Time   time.Time
	*journal.Step
}

// Steps returns the steps among the entries of a journal.
func Steps(entries []journal.Entry) (steps []Step) {
	for i := range entries {
		if e := &entries[i]; e.Kind == journal.KindStep {
			steps = append(steps, Step{len(steps) + 1, e.Time, &e.Step})
		}
	}
	return steps
}

// Choice is the module on which to replay the steps of a logic. The zero value passes over them.
type Choice struct {
	Module harness.Module
	// Own says that it is the very module that made the steps, so its state block must match too.
	Own bool
}

// Difference is a step in which the replay did something else than the point.
type Difference struct {
	Step     int       `json:"step"`
	Time     time.Time `json:"time"`
	Logic    string    `json:"logic_version"`
	Input    string    `json:"input"`
	What     string    `json:"what"`
	Recorded string    `json:"recorded"`
	Replayed string    `json:"replayed"`
}

// Result is the outcome of a replay. Each step is either compared or passed over.
type Result struct {
	Compared int `json:"compared"`
	// NoModule counts the steps for which no module was chosen.
	NoModule int `json:"no_module"`
	// Unreached counts those after a loss or a difference, until the point was at rest again.
	Unreached   int          `json:"unreached"`
	Differences int          `json:"differences"`
	Listed      []Difference `json:"first_differences"`
}

// Run replays the steps. Its error is that of a module that cannot be instantiated.
//
// Another module cannot take over the recorded state block, and after a difference the
// recorded inputs no longer answer its outputs. It then joins in when the point is next at rest.
func Run(steps []Step, choose func(*journal.Logic) Choice) (Result, error) {
	var result Result
	var p player
	defer p.leave()
	for i, step := range steps {
		if i == 0 || !step.Follows {
			p.leave()
			p.Choice = choose(step.Logic)
		}
		if p.Module == nil {
			result.NoModule++
			continue
		}
		if p.logic == nil {
			if err := p.join(steps, i); err != nil {
				return result, err
			}
		}
		if p.logic == nil {
			result.Unreached++
			continue
		}
		result.Compared++
		if d, differs := p.play(step); differs {
			p.leave()
			if result.Differences++; len(result.Listed) < MaxListed {
				result.Listed = append(result.Listed, d)
			}
		}
	}
	return result, nil
}

// player is a module that keeps pace with the journal, while it has a logic.
type player struct {
	Choice
	logic abi.Logic
	state abi.State
	out   abi.Output
	// When the timers expire; 0 is a stopped one.
	recordedTimer, timer time.Duration
}

func (p *player) leave() {
	harness.Discard(p.logic)
	*p = player{Choice: p.Choice}
}

// join brings a fresh instance to the state before a step, if that can be done.
func (p *player) join(steps []Step, i int) (err error) {
	step := steps[i]
	var lead []abi.Input
	switch {
	case step.Input.Event == abi.EventStart:
	case p.Own:
		p.state = step.State
	case restsBefore(steps, i):
		lead = leadIn(steps[i-1], step.Commanded)
	default:
		return nil
	}
	if p.logic, err = p.Module(); err != nil {
		return err
	}
	for _, in := range lead {
		_ = p.logic.Step(&step.Logic.Point, &in, &p.state, &p.out) // a trap shows again in the step itself
	}
	return nil
}

// restsBefore reports whether a logic that starts afresh can be led to where the point stood before a step.
func restsBefore(steps []Step, i int) bool {
	if i == 0 || !steps[i].Follows {
		return false
	}
	last := steps[i-1]
	in, out := &last.Input, &last.Output
	return last.Failure == journal.NoFailure && out.Required == abi.NoSide && in.Settled == out.DetectionVoltage &&
		in.Event != abi.EventStart && in.Event != abi.EventStatusReport &&
		(!mayRedrive(steps[i]) || out.Position == out.LastCommanded.Position() && out.Able)
}

// mayRedrive reports whether it matters to a step that there was a command since the boot.
func mayRedrive(s Step) bool { return s.Logic.Point.Redrive && s.Commanded }

// leadIn returns the steps from a start to the rest after a recorded step.
func leadIn(rest Step, commanded bool) []abi.Input {
	in := rest.Input
	in.Command, in.LastCommanded = abi.NoSide, rest.Output.LastCommanded
	with := func(event abi.Event, operation abi.Operation, pdi abi.PDI) abi.Input {
		in.Event, in.Operation, in.PDI = event, operation, pdi
		return in
	}
	lead := []abi.Input{
		with(abi.EventStart, abi.Booting, abi.PDINotReady),
		with(abi.EventInputs, abi.Initialising, abi.PDIReady),
		with(abi.EventStatusReport, abi.Initialising, abi.PDIReady),
		with(abi.EventInputs, abi.Operational, abi.PDIEstablished),
	}
	if rest.Logic.Point.Redrive && commanded {
		move := with(abi.EventMove, abi.Operational, abi.PDIEstablished)
		move.Command = in.LastCommanded
		lead = append(lead, move)
	}
	return append(lead, with(abi.EventInputs, rest.Input.Operation, rest.Input.PDI))
}

func (p *player) play(step Step) (Difference, bool) {
	point, want, got := &step.Logic.Point, &step.Output, &p.out
	stateBefore := p.state
	err := p.logic.Step(point, &step.Input, &p.state, got)
	if step.Input.Event == abi.EventTimer {
		p.recordedTimer, p.timer = 0, 0
	}
	p.recordedTimer, p.timer = expiry(p.recordedTimer, step.At, want), expiry(p.timer, step.At, got)

	d := Difference{Step: step.Number, Time: step.Time, Logic: step.Logic.Version}
	differ := func(what, recorded, replayed string) (Difference, bool) {
		d.Input, d.What, d.Recorded, d.Replayed = DescribeInput(step.Step), what, recorded, replayed
		return d, true
	}
	n := point.Machines
	switch trapped := step.Failure == journal.Trapped; {
	case trapped != (err != nil):
		return differ("trap", fmt.Sprint(trapped), fmt.Sprint(err != nil, describeError(err)))
	case want.Drive != got.Drive:
		return differ("drive", fmt.Sprintf("%v", want.Drive[:n]), fmt.Sprintf("%v", got.Drive[:n]))
	case !slices.Equal(want.Sent(), got.Sent()):
		return differ("sent", describeReports(want), describeReports(got))
	case p.recordedTimer != p.timer:
		return differ("timer", describeTimer(p.recordedTimer, step.At), describeTimer(p.timer, step.At))
	case significant(*want, p.Own) != significant(*got, p.Own):
		return differ("output", fmt.Sprintf("%+v", *want), fmt.Sprintf("%+v", *got))
	case p.Own && stateBefore != step.State:
		return differ("state block", hex.EncodeToString(step.State[:]), hex.EncodeToString(stateBefore[:]))
	default:
		return d, false
	}
}

// significant leaves out how another module asks for what the timer does anyway.
func significant(out abi.Output, own bool) abi.Output {
	if !own {
		out.Timer, out.TimerMillis = abi.TimerKeep, 0
	}
	return out
}

func expiry(before, now time.Duration, out *abi.Output) time.Duration {
	switch out.Timer {
	case abi.TimerStart:
		return now + time.Duration(out.TimerMillis)*time.Millisecond
	case abi.TimerStop:
		return 0
	default:
		return before
	}
}
