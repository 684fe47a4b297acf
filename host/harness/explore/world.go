package explore

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
)

// move is a stimulus without the inputs, which travel beside it as a vector.
type move struct {
	kind scenario.Kind
	side abi.Side
	on   bool
	wait time.Duration
}

// world is the part of a state that no module can influence.
type world struct {
	operation abi.Operation
	pdi       abi.PDI
	// unsettled keeps the machines from settling.
	unsettled bool
	// readyIn is what is left of Con_tmax_No_Maintenance.
	readyIn time.Duration
}

func (w *world) established() bool { return w.pdi == abi.PDIEstablished }

// after returns the world once a move has taken effect.
func (w world) after(m move) world {
	switch m.kind {
	case scenario.Power, scenario.ClosePDI:
		w.operation, w.pdi = abi.Initialising, abi.PDIReady
	case scenario.ConnectPDI:
		w.operation, w.pdi = abi.Operational, abi.PDIEstablished
	case scenario.ReleasePDI:
		w.operation, w.pdi, w.readyIn = abi.Initialising, abi.PDINotReady, harness.NoMaintenance
	case scenario.Settled:
		w.unsettled = !m.on
	case scenario.Wait:
		if w.readyIn == m.wait {
			w.pdi = abi.PDIReady
		}
		w.readyIn = max(w.readyIn-m.wait, 0)
	default:
	}
	return w
}

// events appends the moves that leave the inputs alone and can reach the module.
// next is the time to the points' next deadline, or 0; moving says that one has a movement.
//
// A lost connection is the same to a module as a closed one. A reset, a fallback and
// a loss of power never reach it, and lead only to a boot, with which every search starts.
func (w *world) events(moves []move, cfg *abi.Config, next time.Duration, moving bool) []move {
	switch {
	case w.operation == abi.NoOperatingVoltage:
		return append(moves, move{kind: scenario.Power, on: true})
	case w.established():
		moves = append(moves, move{kind: scenario.Command, side: abi.Left}, move{kind: scenario.Command, side: abi.Right},
			move{kind: scenario.ClosePDI}, move{kind: scenario.ReleasePDI})
	case w.pdi == abi.PDIReady:
		moves = append(moves, move{kind: scenario.ConnectPDI})
	}
	if next = sooner(next, w.readyIn); next != 0 {
		moves = append(moves, move{kind: scenario.Wait, wait: min(next, scenario.MaxWait)})
	}
	// A module has no clock, so one stop on the way shows all that a wrongly restarted timer can do.
	if half := operationTime(cfg) / 2; moving && half < next {
		moves = append(moves, move{kind: scenario.Wait, wait: half})
	}
	if cfg.Interface == abi.FourWire {
		moves = append(moves, move{kind: scenario.Settled, on: w.unsettled})
	}
	return append(moves, move{kind: scenario.MovementFailed})
}

func operationTime(cfg *abi.Config) time.Duration {
	return time.Duration(cfg.MaxOperationMillis) * time.Millisecond
}

// sooner returns the shorter of two times, where 0 is never.
func sooner(a, b time.Duration) time.Duration {
	if a == 0 || b == 0 {
		return max(a, b)
	}
	return min(a, b)
}
