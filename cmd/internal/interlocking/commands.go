package interlocking

import (
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci/primary"
)

// Status returns what the interlocking knows now.
func (x *Interlocking) Status() Status {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.status
}

// Diagnostics returns the counters of RaSTA.
func (x *Interlocking) Diagnostics() rasta.Diagnostics {
	x.mu.Lock()
	defer x.mu.Unlock()
	return x.scp.Diagnostics(time.Since(x.started))
}

// Move sends Cd_Move_Point, and does not wait for the movement.
func (x *Interlocking) Move(side abi.Side) error {
	return x.command("move the point", func(now time.Duration) primary.Reaction {
		s := &x.status
		s.MovementFailed, x.judge.failed, x.answerBy = false, false, rasta.Never
		switch {
		case s.Position == side.Position(): // a point says nothing if it has not left yet (P SD 2.3.6)
			x.answerBy = now + x.config.Tmax
		case s.Position == abi.PositionLeft || s.Position == abi.PositionRight:
			s.Unanswered = !s.Unable
		}
		return x.pdi.Move(side)
	})
}

// Release sends Cd_Release_PDI_for_Maintenance. The PDI is established again when
// the point says that it is available.
func (x *Interlocking) Release() error {
	return x.command("release the point", func(time.Duration) primary.Reaction { return x.pdi.Release() })
}

// ClosePDI sends Cd_Close_PDI and leaves RaSTA up.
func (x *Interlocking) ClosePDI() error {
	return x.command("close the PDI", func(time.Duration) primary.Reaction { return x.pdi.Disable() })
}

// OpenPDI asks for the PDI again after ClosePDI.
func (x *Interlocking) OpenPDI() error { return x.command("open the PDI", x.pdi.Enable) }

// ResetError asks for the PDI again after an error has made it IMPERMISSIBLE.
func (x *Interlocking) ResetError() error { return x.command("reset an error", x.pdi.ResetError) }

// command fails if the event has no effect in the present state.
func (x *Interlocking) command(what string, event func(now time.Duration) primary.Reaction) (err error) {
	x.step(func(now time.Duration) {
		was, r := x.pdi.State(), event(now)
		if len(r.Send) == 0 && x.pdi.State() == was {
			err = fmt.Errorf("cannot %s while the PDI is %v", what, was)
		}
		x.react(now, r)
		if len(r.Send) > 0 && !x.scp.State().Connected() {
			err = fmt.Errorf("cannot %s: the RaSTA connection has ended", what)
		}
	})
	return err
}

// SendRaw sends any bytes as a telegram, behind the back of the PDI machine.
func (x *Interlocking) SendRaw(message []byte) (err error) {
	x.step(func(now time.Duration) { err = x.send(now, message) })
	return err
}

// Drop ends the RaSTA connection, which is opened again after 1.1 Tmax.
func (x *Interlocking) Drop() { x.step(func(now time.Duration) { x.scp.Disconnect(now, 0) }) }

// Cut makes a channel, counted from 1, lose every frame in both directions.
func (x *Interlocking) Cut(channel int) error { return x.setCut(channel, true) }

// Restore undoes Cut.
func (x *Interlocking) Restore(channel int) error { return x.setCut(channel, false) }

func (x *Interlocking) setCut(channel int, cut bool) error {
	if channel < 1 || channel > len(x.ends) {
		return fmt.Errorf("there is no channel %d", channel)
	}
	x.step(func(now time.Duration) {
		if x.allCut() && x.scp.State().Connected() {
			x.judge.blindUntil = now + x.config.Tmax
		}
		x.cut[channel-1] = cut
	})
	return nil
}
