package replay

import (
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/journal"
)

// MaxExport is the longest stretch that fits into a scenario file.
const MaxExport = 4000

// Export turns the steps with the numbers from to to into a scenario that expects what the point
// did. A scenario starts at rest, so the stretch is widened backwards as far as that takes.
func Export(steps []Step, from, to int) (*scenario.Scenario, error) {
	if from < 1 || to > len(steps) || from > to {
		return nil, fmt.Errorf("steps %d to %d are no stretch of the journal's 1 to %d", from, to, len(steps))
	}
	first := from - 1
	for !CanStart(steps, first) {
		if !steps[first].Follows {
			return nil, fmt.Errorf("the journal has lost what led up to step %d; start later", from)
		}
		first--
	}
	for to < len(steps) && steps[to].Follows && followsByItself(steps[to-1], steps[to]) {
		to++
	}
	if to-first > MaxExport {
		return nil, fmt.Errorf("the stretch has %d steps, and a scenario takes %d", to-first, MaxExport)
	}

	x := begin(steps, first)
	for _, step := range steps[first:to] {
		if !Continues(steps, step.Number-1) && step.Number-1 != first {
			return nil, fmt.Errorf("the stretch must not span step %d, before which the journal has a loss or the point another configuration", step.Number)
		}
		x.add(step)
	}
	if len(x.Steps) == 0 {
		return nil, errors.New("nothing happens to the point in this stretch")
	}
	last := steps[to-1]
	x.Name = fmt.Sprintf("Journal steps %d to %d", first+1, to)
	x.Description = fmt.Sprintf("What logic %s did from %s to %s.", last.Logic.Version,
		steps[first].Time.UTC().Format(time.RFC3339), last.Time.UTC().Format(time.RFC3339))
	return &x.Scenario, nil
}

// CanStart reports whether a scenario can start with steps[i].
func CanStart(steps []Step, i int) bool {
	return steps[i].Input.Event == abi.EventStart || restsBefore(steps, i)
}

// Continues reports whether one scenario can hold both steps[i] and the step before it.
func Continues(steps []Step, i int) bool {
	return i > 0 && (steps[i].Follows || steps[i].Input.Event == abi.EventStart && steps[i].Logic.Point == steps[i-1].Logic.Point)
}

// followsByItself reports whether the harness takes a step by itself after another.
func followsByItself(last, next Step) bool {
	return last.Input.Event == abi.EventStatusReport ||
		next.Input.Event == abi.EventInputs && next.Input.PDI == last.Input.PDI && len(sensorStimuli(&next.Logic.Point, &last.Input, &next.Input)) == 0 &&
			!settles(&last.Input, next)
}

// exporter follows where the harness will stand after the steps so far.
type exporter struct {
	scenario.Scenario
	last        abi.Input
	out         abi.Output
	started     bool
	established bool
	holding     bool
	// The harness's clock runs only while the logic's timer does, since nothing else can tell time.
	timerStart, timerLeft time.Duration
	elapsed               time.Duration
	// releaseLeft is how long the harness still keeps the point from the PDI.
	releaseLeft time.Duration
}

func begin(steps []Step, first int) *exporter {
	at := steps[first]
	x := &exporter{last: at.Input, out: abi.Output{LastCommanded: at.Input.LastCommanded}}
	if at.Input.Event != abi.EventStart {
		x.last, x.out, x.started = steps[first-1].Input, steps[first-1].Output, true
	}
	x.Point, x.established = at.Logic.Point, x.last.PDI == abi.PDIEstablished
	n := x.Point.Machines
	x.Given = scenario.Given{Detect: scenario.Each(x.last.Detect[:n]...), LastCommanded: x.out.LastCommanded, PDIDown: !x.established}
	if x.Point.AbilityToMove {
		x.Given.Able, x.Given.InternalAble = scenario.Each(x.last.Able[:n]...), scenario.Some(x.last.InternalAble)
	}
	if x.started && mayRedrive(at) {
		x.Given.PDIDown = false
		x.stimulate(scenario.Stimulus{Kind: scenario.Command, Side: x.out.LastCommanded})
		if !x.established {
			x.stimulate(scenario.Stimulus{Kind: scenario.ClosePDI})
		}
	}
	return x
}

// stimulate adds a step that expects nothing to change.
func (x *exporter) stimulate(s scenario.Stimulus) {
	x.releaseLeft -= s.Duration
	x.Steps = append(x.Steps, scenario.Step{Stimulus: s, Expect: scenario.Expect{Drive: scenario.Each(x.out.Drive[:x.Point.Machines]...)}})
}

func (x *exporter) add(step Step) {
	in := &step.Input
	if x.timerLeft == 0 {
		x.sitOutRelease() // now, while the time disturbs no movement
	}
	if in.Event != abi.EventTimer {
		x.waitUntil(step.At)
	}
	if in.Event == abi.EventMove && x.Point.Interface == abi.FourWire {
		x.holdSettling()
	}
	stimuli := append(x.eventStimuli(step), sensorStimuli(&x.Point, &x.last, in)...)
	if settles(&x.last, step) && x.holding {
		stimuli, x.holding = append(stimuli, scenario.Stimulus{Kind: scenario.Settled, On: true}), false
	}
	for _, s := range stimuli {
		x.stimulate(s)
	}
	x.expect(step, len(stimuli))

	x.last, x.out, x.started = *in, step.Output, true
	if in.Event == abi.EventTimer || in.Event == abi.EventStart || step.Output.Timer != abi.TimerKeep {
		x.timerStart, x.elapsed, x.timerLeft = step.At, 0, time.Duration(step.Output.TimerMillis)*time.Millisecond
	}
}

func (x *exporter) sitOutRelease() {
	if x.releaseLeft > 0 {
		x.stimulate(scenario.Stimulus{Kind: scenario.Wait, Duration: x.releaseLeft})
	}
}

// holdSettling makes the harness wait for the recorded end of the settling time.
func (x *exporter) holdSettling() {
	if !x.holding {
		x.holding = true
		x.stimulate(scenario.Stimulus{Kind: scenario.Settled})
	}
}

// waitUntil lets whole milliseconds pass, but stays short of the timer, which has a step of its own.
func (x *exporter) waitUntil(at time.Duration) {
	if d := min((at - x.timerStart - x.elapsed).Truncate(time.Millisecond), x.timerLeft-time.Millisecond); d > 0 {
		x.elapsed, x.timerLeft = x.elapsed+d, x.timerLeft-d
		x.stimulate(scenario.Stimulus{Kind: scenario.Wait, Duration: d})
	}
}

func (x *exporter) eventStimuli(step Step) []scenario.Stimulus {
	one := func(kind scenario.Kind) []scenario.Stimulus { return []scenario.Stimulus{{Kind: kind}} }
	switch in := &step.Input; {
	case in.Event == abi.EventStart && x.started:
		x.established, x.releaseLeft = false, 0
		return one(scenario.Reset)
	case in.Event == abi.EventMove:
		return []scenario.Stimulus{{Kind: scenario.Command, Side: in.Command}}
	case in.Event == abi.EventTimer:
		return []scenario.Stimulus{{Kind: scenario.Wait, Duration: min(x.timerLeft, scenario.MaxWait)}}
	case in.Event == abi.EventMovementFailed:
		return one(scenario.MovementFailed)
	case in.Event == abi.EventStatusReport:
		x.sitOutRelease()
		x.established = true
		return one(scenario.ConnectPDI)
	case x.established && in.PDI == abi.PDINotReady:
		x.established, x.releaseLeft = false, harness.NoMaintenance
		return one(scenario.ReleasePDI)
	case x.established && in.PDI == abi.PDIReady:
		x.established = false
		return one(scenario.ClosePDI)
	default:
		return nil
	}
}

func sensorStimuli(point *abi.Config, last, in *abi.Input) (stimuli []scenario.Stimulus) {
	if point.AbilityToMove && in.InternalAble != last.InternalAble {
		stimuli = append(stimuli, scenario.Stimulus{Kind: scenario.InternalAble, On: in.InternalAble})
	}
	if point.AbilityToMove && in.Able != last.Able {
		stimuli = append(stimuli, scenario.Stimulus{Kind: scenario.Able, Able: changed(last.Able, in.Able)})
	}
	if in.Detect != last.Detect {
		stimuli = append(stimuli, scenario.Stimulus{Kind: scenario.Detect, Detect: changed(last.Detect, in.Detect)})
	}
	return stimuli
}

func changed[T comparable](before, after [abi.MaxMachines]T) (p scenario.PerMachine[T]) {
	for i := range after {
		if before[i] != after[i] {
			p[i] = scenario.Some(after[i])
		}
	}
	return p
}

// settles reports whether the last machine of a 4-wire point settles in this step.
func settles(last *abi.Input, step Step) bool {
	all := func(in *abi.Input) bool {
		for i := range step.Logic.Point.Machines {
			if !in.Settled[i] {
				return false
			}
		}
		return true
	}
	return all(&step.Input) && !all(last)
}

func faultOf(failure journal.Failure) scenario.Fault {
	switch failure {
	case journal.Fatal:
		return scenario.Fatal
	case journal.Vetoed:
		return scenario.Veto
	case journal.Trapped:
		return scenario.Trap
	case journal.NoFailure:
	}
	return scenario.NoFault
}

// expect puts the outputs of a recorded step into the last step of the scenario. A scenario
// has one stimulus a step, so of several at once it cannot say which causes what.
func (x *exporter) expect(step Step, stimuli int) {
	if len(x.Steps) == 0 {
		return
	}
	last := &x.Steps[len(x.Steps)-1].Expect
	if step.Failure != journal.NoFailure {
		*last = scenario.Expect{Fault: faultOf(step.Failure), Sent: last.Sent}
		return
	}
	last.Drive = scenario.Each(step.Output.Drive[:x.Point.Machines]...)
	last.Sent = append(last.Sent, step.Output.Sent()...)
	if stimuli < 2 {
		return
	}
	for i := len(x.Steps) - stimuli; i < len(x.Steps)-1; i++ {
		x.Steps[i].Expect = scenario.Expect{AnySent: true}
	}
	if last.Sent != nil {
		last.Sent, last.AnySent, last.Observed.Position = nil, true, scenario.Some(step.Output.Position)
	}
}
