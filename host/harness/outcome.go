package harness

import (
	"slices"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/internal/failure"
)

// Outcome is what a step has led to, once the controller has settled.
type Outcome struct {
	Sent []abi.Report
	abi.Actuators
	Observed      abi.Observed
	State         abi.Operation
	LastCommanded abi.Side
	// TimerLeft is 0 if the module's timer is stopped.
	TimerLeft time.Duration
	// Cause is the error by which the module caused FALLBACK_MODE in this step, if it did.
	Cause error
}

// Fault classifies the cause.
func (o *Outcome) Fault() scenario.Fault {
	switch failure.Of(o.Cause) {
	case failure.Fatal:
		return scenario.Fatal
	case failure.Veto:
		return scenario.Veto
	case failure.Trap:
		return scenario.Trap
	case failure.None:
	}
	return scenario.NoFault
}

// Meets reports whether the outcome is the expected one.
func (o *Outcome) Meets(e *scenario.Expect) bool {
	fault, seen, want := o.Fault(), &o.Observed, &e.Observed
	fatalAllowed := e.Fault == scenario.NoFault && e.State == scenario.Some(abi.FallbackMode)
	return (fault == e.Fault || fault == scenario.Fatal && fatalAllowed) &&
		(e.AnySent || slices.Equal(o.Sent, e.Sent)) &&
		allAre(&e.Drive, &o.Drive) && allAre(&e.DetectionVoltage, &o.DetectionVoltage) &&
		is(e.State, o.State) && is(e.LastCommanded, o.LastCommanded) &&
		is(e.TimerRunning, o.TimerLeft > 0) && is(e.TimerLeft, o.TimerLeft) &&
		is(want.Position, seen.Position) && is(want.Degraded, seen.Degraded) && is(want.Able, seen.Able) &&
		is(want.Required, seen.Required) && allAre(&want.Machines, &seen.Machine)
}

func is[T comparable](want scenario.Optional[T], got T) bool { return want.Or(got) == got }

func allAre[T comparable](want *scenario.PerMachine[T], got *[abi.MaxMachines]T) bool {
	for i := range want {
		if !is(want[i], got[i]) {
			return false
		}
	}
	return true
}

// Brief states the drives, the telegrams and any fault as an expectation that the outcome meets.
func (o *Outcome) Brief(point *abi.Config) scenario.Expect {
	return scenario.Expect{Drive: scenario.Each(o.Drive[:point.Machines]...), Sent: o.Sent, Fault: o.Fault()}
}

// Cover adds to dst the outcome's values for the optional keys that are set in keys.
func (o *Outcome) Cover(dst, keys *scenario.Expect) {
	coverAll(&dst.DetectionVoltage, &keys.DetectionVoltage, &o.DetectionVoltage)
	cover(&dst.State, keys.State, o.State)
	cover(&dst.LastCommanded, keys.LastCommanded, o.LastCommanded)
	cover(&dst.TimerRunning, keys.TimerRunning, o.TimerLeft > 0)
	if o.TimerLeft > 0 {
		cover(&dst.TimerLeft, keys.TimerLeft, o.TimerLeft)
	}
	cover(&dst.Observed.Position, keys.Observed.Position, o.Observed.Position)
	cover(&dst.Observed.Degraded, keys.Observed.Degraded, o.Observed.Degraded)
	cover(&dst.Observed.Able, keys.Observed.Able, o.Observed.Able)
	cover(&dst.Observed.Required, keys.Observed.Required, o.Observed.Required)
	coverAll(&dst.Observed.Machines, &keys.Observed.Machines, &o.Observed.Machine)
}

func cover[T comparable](dst *scenario.Optional[T], key scenario.Optional[T], value T) {
	if key.Set {
		*dst = scenario.Some(value)
	}
}

func coverAll[T comparable](dst, keys *scenario.PerMachine[T], values *[abi.MaxMachines]T) {
	for i := range dst {
		cover(&dst[i], keys[i], values[i])
	}
}
