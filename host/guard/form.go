package guard

import "example.org/pointhost/abi"

// wellFormed reports whether every value of the output is one that the ABI defines for this step.
func wellFormed(cfg *abi.Config, in *abi.Input, out *abi.Output) bool {
	return out.Position <= abi.UnintendedPosition && out.Degraded <= abi.DegradedNotApplicable &&
		out.Required <= abi.Right && out.LastCommanded <= abi.Right &&
		out.Timer <= abi.TimerStop && (out.Timer == abi.TimerStart) == (out.TimerMillis > 0) &&
		machinesWellFormed(cfg, out) && reportsWellFormed(cfg, in, out)
}

func machinesWellFormed(cfg *abi.Config, out *abi.Output) bool {
	for i := range abi.MaxMachines {
		drive, voltage, position := out.Drive[i], out.DetectionVoltage[i], out.Machine[i]
		switch {
		case drive > abi.DriveLeft|abi.DriveRight, position > abi.UnintendedPosition,
			voltage && (drive != abi.Stop || cfg.Interface != abi.FourWire),
			i >= int(cfg.Machines) && (drive != abi.Stop || voltage || position != abi.PositionUnknown):
			return false
		}
	}
	return true
}

func reportsWellFormed(cfg *abi.Config, in *abi.Input, out *abi.Output) bool {
	sent := out.Sent()
	for _, report := range sent {
		if !mayReport(in) || !reportWellFormed(cfg, report) {
			return false
		}
	}
	for _, unused := range out.Reports[len(sent):] {
		if unused != (abi.Report{}) {
			return false
		}
	}
	// Without a position in the status report the interlocking would keep an old one.
	return in.Event != abi.EventStatusReport || out.Reports[0].Kind == abi.ReportPosition
}

func reportWellFormed(cfg *abi.Config, r abi.Report) bool {
	switch r.Kind {
	case abi.ReportPosition:
		return !r.Able && r.Position != abi.PositionUnknown && r.Position <= abi.UnintendedPosition &&
			r.Degraded != abi.DegradedUnknown && r.Degraded <= abi.DegradedNotApplicable
	case abi.ReportAbility:
		return cfg.AbilityToMove && r == abi.Report{Kind: r.Kind, Able: r.Able}
	default:
		return r == abi.Report{Kind: abi.ReportMovementFailed}
	}
}

func mayReport(in *abi.Input) bool {
	return in.PDI == abi.PDIEstablished || in.Event == abi.EventStatusReport
}
