package guard

import (
	"time"

	"example.org/pointhost/abi"
)

const (
	ownStepCost  = time.Second / 50
	ownStepBurst = time.Second
)

// Pace limits the steps that a module brings about itself: by its timer, or by
// switching a detection voltage off and on, which unsettles an input. Without it a
// module could flood the interlocking and take a whole core. The zero value is ready.
type Pace struct {
	paidUntil time.Duration
	voltage   [abi.MaxMachines]bool
}

// Check returns [Restless] if the step is one too many.
func (p *Pace) Check(now time.Duration, in *abi.Input, out *abi.Output) error {
	own := in.Event == abi.EventTimer
	if out.DetectionVoltage != p.voltage && in.Event != abi.EventMove {
		for i, was := range p.voltage {
			own = own || was && !out.DetectionVoltage[i]
		}
	}
	p.voltage = out.DetectionVoltage
	if own {
		p.paidUntil = max(p.paidUntil, now) + ownStepCost
	}
	if p.paidUntil-now > ownStepBurst {
		return Restless
	}
	return nil
}
