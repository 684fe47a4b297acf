package sandboxtest

import (
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/guard"
)

// Thrower throws a point to and fro under the guard, one step at a time, without allocating.
type Thrower struct {
	logic  abi.Logic
	cfg    abi.Config
	inputs []abi.Input
	next   int

	guard guard.Guard
	state abi.State
	out   abi.Output
}

// NewThrower prepares a non-4-wire point with a number of machines.
func NewThrower(logic abi.Logic, machines uint8) *Thrower {
	t := &Thrower{logic: logic, cfg: abi.Config{Machines: machines, AbilityToMove: true, MaxOperationMillis: 6000}}
	add := func(event abi.Event, command, last abi.Side, position abi.Position) {
		in := abi.Input{Event: event, Command: command, Operation: abi.Operational, PDI: abi.PDIEstablished, LastCommanded: last}
		in.InternalAble = true
		for i := range machines {
			t.cfg.Driven[i], t.cfg.Crucial[i] = true, true
			in.Detect[i], in.Able[i] = abi.Detection(position), true
		}
		t.inputs = append(t.inputs, in)
	}
	for _, side := range []abi.Side{abi.Left, abi.Right} {
		add(abi.EventMove, side, side.Opposite(), side.Opposite().Position())
		add(abi.EventInputs, abi.NoSide, side, abi.NoEndPosition)
		add(abi.EventInputs, abi.NoSide, side, side.Position())
	}
	return t
}

// Step runs the next step, and fails the test unless the motor does what it should.
func (t *Thrower) Step(tb testing.TB) {
	in := &t.inputs[t.next]
	err := t.logic.Step(&t.cfg, in, &t.state, &t.out)
	if err == nil {
		err = t.guard.Check(0, &t.cfg, in, &t.out)
	}
	if arrived := t.next%3 == 2; err != nil || t.out.Driving() == arrived {
		tb.Fatalf("step %d of the cycle: drive %v, error %v", t.next, t.out.Drive, err)
	}
	t.next = (t.next + 1) % len(t.inputs)
}
