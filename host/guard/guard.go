// Package guard checks every step of a module against a short list of hazards.
// It shares no code with any module and works from the raw inputs alone.
package guard

import (
	"time"

	"example.org/pointhost/abi"
)

// Guard watches one module from its EventStart on. The zero value is ready, and a copy is a snapshot.
type Guard struct {
	// commanded is the last accepted command since the start.
	commanded abi.Side
	// permitted says that a movement towards commanded may drive until the deadline.
	permitted bool
	deadline  time.Duration
	// atCommanded says that the inputs of the step before showed the commanded end position.
	atCommanded bool
	// standing is the position that the interlocking was last told and still believes.
	standing abi.Report
}

// Check returns a [Veto] if the output of a step must not take effect.
func (g *Guard) Check(now time.Duration, cfg *abi.Config, in *abi.Input, out *abi.Output) error {
	if !wellFormed(cfg, in, out) {
		return Malformed
	}
	seen := observe(cfg, in, out)
	retained := g.permit(now, cfg, in, seen)
	if err := g.checkDrives(now, cfg, in, out); err != nil {
		return err
	}
	if out.LastCommanded != retained {
		return WrongLastCommanded
	}
	if out.Required == abi.NoSide {
		g.permitted, g.deadline = false, 0
	}
	g.atCommanded = g.commanded != abi.NoSide && seen.end == g.commanded
	return g.checkPositions(cfg, in, out, seen)
}

// Deadline returns when the movement must have ended, if there is one. A caller that
// reaches it, after delivering a timer of the same instant, has an [Overtime].
func (g *Guard) Deadline() (time.Duration, bool) { return g.deadline, g.permitted }

// permit notes the cause of a movement, and returns what the last commanded position must now be.
func (g *Guard) permit(now time.Duration, cfg *abi.Config, in *abi.Input, seen evidence) abi.Side {
	deadline := now + time.Duration(cfg.MaxOperationMillis)*time.Millisecond
	switch {
	case !able(cfg, in), in.Event == abi.EventMovementFailed:
		g.permitted, g.deadline = false, 0
	case in.Event == abi.EventMove && in.PDI == abi.PDIEstablished:
		// A repeat during the same movement buys no time.
		if !g.permitted || in.Command != g.commanded {
			g.commanded, g.permitted, g.deadline = in.Command, true, deadline
		}
		return in.Command
	case cfg.Redrive && !g.permitted && g.atCommanded && seen.end != g.commanded:
		g.permitted, g.deadline = true, deadline
	}
	return in.LastCommanded
}

func able(cfg *abi.Config, in *abi.Input) bool {
	if !cfg.AbilityToMove {
		return true
	}
	for i := range cfg.Machines {
		if cfg.Driven[i] && !in.Able[i] {
			return false
		}
	}
	return in.InternalAble
}

func (g *Guard) checkDrives(now time.Duration, cfg *abi.Config, in *abi.Input, out *abi.Output) error {
	for i, drive := range out.Drive[:cfg.Machines] {
		switch {
		case drive == abi.Stop:
		case drive == abi.DriveLeft|abi.DriveRight:
			return BothDirections
		case !cfg.Driven[i]:
			return DetectorDriven
		case in.Operation != abi.Initialising && in.Operation != abi.Operational:
			return WrongState
		case drive == g.commanded.Opposite().Drive():
			return AgainstCommand
		case out.Required == abi.NoSide:
			return NoCause
		}
	}
	// A movement counts even while no motor is on, or a module could hold off its replacement with one.
	switch {
	case out.Required == abi.NoSide:
		return nil
	case !g.permitted || out.Required != g.commanded:
		return NoCause
	case now >= g.deadline:
		return Overtime
	default:
		return nil
	}
}

func (g *Guard) checkPositions(cfg *abi.Config, in *abi.Input, out *abi.Output, seen evidence) error {
	if !seen.supports(out.Position, out.Degraded) {
		return FalsePosition
	}
	for i, position := range out.Machine[:cfg.Machines] {
		if side := endSide(position); side != abi.NoSide && side != rawSide(cfg, in.Detect[i]) {
			return FalsePosition
		}
	}
	if !mayReport(in) {
		g.standing = abi.Report{}
	}
	for _, report := range out.Sent() {
		if !seen.supports(report.Position, report.Degraded) {
			return FalsePosition
		}
		if report.Kind == abi.ReportPosition {
			g.standing = report
		}
	}
	if !seen.supports(g.standing.Position, g.standing.Degraded) {
		return StalePosition
	}
	return nil
}
