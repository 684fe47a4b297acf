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
	// machines is those that settle.
	machines machineSet
}

// world is the part of a state that no module can influence.
type world struct {
	operation abi.Operation
	pdi       abi.PDI
	// unsettled keeps the machines from settling.
	unsettled bool
	// readyIn is what is left of Con_tmax_No_Maintenance.
	readyIn time.Duration
	// mayActivate holds from before a boot with an MDM to the end of the maintenance that follows it. An activation
	// keeps only the inputs and the retained position, so one in a later maintenance would show nothing new.
	mayActivate bool
}

func (w *world) established() bool { return w.pdi == abi.PDIEstablished }

// after returns the world once a move has taken effect.
func (w world) after(m move) world {
	switch m.kind {
	case scenario.Power, scenario.ClosePDI:
		if w.operation, w.pdi = abi.Initialising, abi.PDIReady; w.mayActivate {
			w.pdi, w.readyIn = abi.PDINotReady, harness.NoMaintenance
		}
	case scenario.Activate:
		w.mayActivate = false
	case scenario.ConnectPDI:
		w.operation, w.pdi = abi.Operational, abi.PDIEstablished
	case scenario.ReleasePDI:
		w.operation, w.pdi, w.readyIn = abi.Initialising, abi.PDINotReady, harness.NoMaintenance
	case scenario.Settled:
		w.unsettled = !m.on
	case scenario.Wait:
		if w.readyIn == m.wait {
			w.pdi, w.mayActivate = abi.PDIReady, false
		}
		w.readyIn = max(w.readyIn-m.wait, 0)
	default:
	}
	return w
}

// events appends the moves that leave the inputs alone and can reach the module.
// next is the time to the points' next deadline, or 0; moving says that one has a movement.
// settling is the machines that have their detection voltage, but have not settled.
//
// A lost connection is the same to a module as a closed one. A reset, a fallback and
// a loss of power never reach it, and lead only to a boot, with which every search starts.
func (w *world) events(moves []move, space *space, next time.Duration, moving bool, settling machineSet) []move {
	cfg := space.cfg
	switch {
	case w.operation == abi.NoOperatingVoltage:
		if moves = append(moves, move{kind: scenario.Power, on: true}); cfg.Interface == abi.FourWire && !w.unsettled {
			moves = append(moves, move{kind: scenario.Settled})
		}
		return moves
	case w.mayActivate:
		moves = append(moves, move{kind: scenario.Activate})
	case w.established():
		moves = append(moves, move{kind: scenario.Command, side: abi.Left}, move{kind: scenario.Command, side: abi.Right})
		if !space.sampled {
			moves = append(moves, move{kind: scenario.ClosePDI}, move{kind: scenario.ReleasePDI})
		}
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
	for _, group := range space.groups {
		if some := settling & group; some != 0 {
			moves = append(moves, move{kind: scenario.Settle, machines: some})
		}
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
