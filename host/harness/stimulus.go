package harness

import (
	"errors"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sci"
)

var errFallback = errors.New("the scenario asks for FALLBACK_MODE")

func (r *rig) stimulate(s *scenario.Stimulus) {
	switch s.Kind {
	case scenario.Wait:
		r.wait(s.Duration)
	case scenario.Command:
		r.send(sci.Telegram{Type: sci.CdMovePoint, Side: s.Side})
	case scenario.ConnectPDI:
		r.connect()
	case scenario.ClosePDI:
		r.send(sci.Telegram{Type: sci.CdClosePDI, Reason: sci.NormalClose})
	case scenario.ReleasePDI:
		r.send(sci.Telegram{Type: sci.CdReleasePDIForMaintenance})
	case scenario.LosePDI:
		r.connected = false
		r.controller.Disconnected(r.now)
		r.settle()
	case scenario.MovementFailed:
		r.controller.MovementFailed(r.now)
		r.settle()
	case scenario.Fallback:
		r.controller.Fail(r.now, errFallback)
		r.settle()
	case scenario.Reset:
		for _, pressed := range []bool{true, false} {
			r.inputs.Reset = pressed
			r.feed()
		}
	case scenario.Detect:
		overwrite(&r.inputs.Detect, &s.Detect)
		r.feed()
	case scenario.Able:
		overwrite(&r.inputs.Able, &s.Able)
		r.feed()
	case scenario.InternalAble:
		r.inputs.InternalAble = s.On
		r.feed()
	case scenario.Power:
		r.inputs.NoVoltage = !s.On
		r.feed()
	case scenario.Settled:
		r.unsettled = !s.On
		r.settle()
	case scenario.Settle:
		for i, settles := range s.Settle {
			r.inputs.Settled[i] = r.inputs.Settled[i] || settles && r.actuators.DetectionVoltage[i]
		}
		r.feed()
	case scenario.Activate:
		r.activate()
	}
}

func overwrite[T comparable](dst *[abi.MaxMachines]T, values *scenario.PerMachine[T]) {
	for i, v := range values {
		dst[i] = v.Or(dst[i])
	}
}

func (r *rig) feed() {
	r.controller.SetInputs(r.now, r.inputs)
	r.settle()
}

// wait stops at each deadline on the way, so that every timer is punctual.
func (r *rig) wait(d time.Duration) {
	for end := r.now + d; r.now < end && r.step.err == nil; r.settle() {
		at, due := r.controller.Deadline()
		if r.now = end; due {
			r.now = min(at, end)
		}
		if r.readyAt != 0 && r.readyAt <= r.now {
			r.now, r.readyAt = r.readyAt, 0
			r.controller.DataUpdateFinished(r.now)
		}
		r.controller.Tick(r.now)
	}
}

// send delivers a telegram of the interlocking, unless the SCP connection is down.
func (r *rig) send(telegram sci.Telegram) {
	if !r.connected {
		return
	}
	r.record(Event{Telegram: telegram})
	r.message = r.setup.SCI.Address(telegram).Append(r.message[:0])
	r.controller.Receive(r.now, r.message)
	r.settle()
}

func (r *rig) connect() {
	if r.inputs.NoVoltage || r.controller.Status().PDI == sci.Established {
		return
	}
	if !r.connected {
		r.connected = true
		r.controller.Connected(r.now)
		r.settle()
	}
	r.send(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: r.setup.SCI.Version})
	if r.controller.Status().PDI == sci.ReadyForInitialisation {
		r.send(sci.Telegram{Type: sci.CdInitialisationRequest})
	}
}
