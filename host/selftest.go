package host

import (
	"fmt"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

// SelfTest tries a logic on an ideal point of this configuration, in virtual time:
// it must boot, report its position, move to both sides and give up on an
// obstruction, all without a veto. It is a smoke test, not the conformance suite.
func SelfTest(logic abi.Logic, cfg abi.Config) error {
	t := &trial{c: New(abi.Right), cfg: cfg}
	t.inputs.InternalAble = true
	t.placeBlades(abi.Right)
	t.c.Booted(t.now, Setup{Point: cfg, SCI: sci.Config{Version: sci.MinVersion}, Logic: logic})
	t.settle()
	t.c.Connected(t.now)
	t.command(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: sci.MinVersion})
	t.command(sci.Telegram{Type: sci.CdInitialisationRequest})
	t.expect("after the start", abi.Stop, abi.PositionRight)

	for _, side := range []abi.Side{abi.Left, abi.Right} {
		t.leaveFor(side)
		t.placeBlades(side)
		t.expect("on arriving "+side.String(), abi.Stop, side.Position())
	}

	t.leaveFor(abi.Left)
	t.wait(time.Duration(cfg.MaxOperationMillis) * time.Millisecond)
	t.expect("after the timeout", abi.Stop, abi.NoEndPosition)
	return t.err
}

// trial is the world of a self-test. After the first failure it checks nothing more.
type trial struct {
	c        *Controller
	cfg      abi.Config
	now      time.Duration
	inputs   hw.Inputs
	reported abi.Position
	err      error
}

func (t *trial) leaveFor(side abi.Side) {
	t.command(sci.Telegram{Type: sci.CdMovePoint, Side: side})
	t.placeBlades(abi.NoSide)
	t.expect("while moving "+side.String(), side.Drive(), abi.NoEndPosition)
}

// placeBlades puts every machine on a side, or in between.
func (t *trial) placeBlades(side abi.Side) {
	detect := abi.Detection(side.Position())
	if t.cfg.Interface == abi.FourWire {
		detect = side.Pattern()
	} else if side == abi.NoSide {
		detect = abi.Detection(abi.NoEndPosition)
	}
	for i := range t.cfg.Machines {
		t.inputs.Detect[i], t.inputs.Able[i] = detect, true
	}
	t.c.SetInputs(t.now, t.inputs)
	t.settle()
}

func (t *trial) command(telegram sci.Telegram) {
	t.c.Receive(t.now, telegram.Append(nil))
	t.settle()
}

func (t *trial) wait(d time.Duration) {
	for end := t.now + d; t.now < end; t.settle() {
		at, due := t.c.Deadline()
		if t.now = end; due {
			t.now = min(at, end)
		}
		t.c.Tick(t.now)
	}
}

func (t *trial) settle() {
	for a := new(Action); t.c.Next(a); {
		switch {
		case a.Kind == ActionSwitch:
			t.inputs.Settled = a.Outputs.DetectionVoltage
			t.c.SetInputs(t.now, t.inputs)
		case a.Kind == ActionRetain:
			t.c.Retained(t.now, nil)
		case a.Kind == ActionSend && a.Telegram.Type == sci.MsgPointPosition:
			t.reported = a.Telegram.Report.Position
		}
	}
}

func (t *trial) expect(when string, drive abi.Drive, position abi.Position) {
	switch got := t.c.Status().Actuators.Drive[0]; {
	case t.err != nil:
	case t.c.Fault() != nil:
		t.err = fmt.Errorf("self-test, %s: %w", when, t.c.Fault())
	case got != drive:
		t.err = fmt.Errorf("self-test, %s: the drive of machine 1 is %v, not %v", when, got, drive)
	case t.reported != position:
		t.err = fmt.Errorf("self-test, %s: the reported position is %v, not %v", when, t.reported, position)
	}
}
