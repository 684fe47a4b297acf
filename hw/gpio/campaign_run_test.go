//go:build !race

package gpio_test

import (
	"errors"
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/modules/reference/logic"
)

// This file runs the real device, controller, guard and reference logic through one trial. It owns
// the controller as the core does, but with no sockets, so that it needs no goroutine and no real time.

const (
	firstCommand = 900 * ms
	// slot is the time for a throw, and for a fault that it has shown to be reported.
	slot        = 1800 * ms
	stoneSlot   = maxOperation + 900*ms
	reverseTime = 400 * ms
)

// opening is how the first throw of a trial goes.
type opening uint8

const (
	whole opening = iota
	reversed
	obstructed // at the machine with the fault
	obstructedElsewhere
	redriven
)

type trial struct {
	fault   fault
	start   abi.Side
	opening opening
	phase   time.Duration // when the fault strikes, from the first command
	haste   time.Duration // how much sooner the second command comes, after a whole throw
}

type result struct {
	hazards hazards
	// sign is how the fault was first reported, if it was: after delay, with throws whole throws begun since it struck.
	sign   string
	delay  time.Duration
	throws int
	// arrivals counts the commanded end positions that were reported.
	arrivals int
	// latency is the time from the first command until the motor had power.
	latency time.Duration
}

type cue struct {
	at time.Duration
	do func()
}

type runner struct {
	result
	wiring     *wiring
	circuit    *circuit
	judge      judge
	device     hw.Device
	controller *host.Controller
	action     host.Action

	failed                  bool
	struckAt, beatAt, endAt time.Duration
	storedAt                time.Duration // 0 unless a write is under way
	begun                   int
}

func (r *runner) script(t trial) []cue {
	stony := &r.circuit.machines[t.fault.Machine]
	if t.opening == obstructedElsewhere {
		stony = &r.circuit.machines[1-t.fault.Machine]
	}
	throw := func(side abi.Side) func() {
		return func() {
			if stony.stone = abi.NoSide; r.struckAt != 0 {
				r.begun++
			}
			r.move(side, false)
		}
	}
	there, back, at := t.start.Opposite(), t.start, firstCommand
	var cues []cue
	switch t.opening {
	case whole:
		cues, at = []cue{{at, throw(there)}}, at+slot-t.haste
	case reversed:
		cues = []cue{{at, func() { r.move(t.start.Opposite(), false) }}, {at + reverseTime, func() { r.move(t.start, false) }}}
		there, back, at = back, there, at+reverseTime+slot
	case obstructed, obstructedElsewhere:
		cues, at = []cue{{at, func() { stony.stone = t.start.Opposite(); r.move(stony.stone, true) }}}, at+stoneSlot
	case redriven: // a command for the side where the blades lie arms it, and permits no movement
		cues = []cue{{at / 2, func() { r.move(t.start, false); r.judge.endMovement() }}, {at, func() { r.circuit.dislodge(t.start) }}}
		there, back, at = back, there, at+slot
	}
	if t.fault.kind == welded { // it strikes only when its contact is next closed, so it gets one more throw
		cues = append(cues, cue{at, throw(back)})
		there, back, at = back, there, at+slot
	}
	return append(cues, cue{at, throw(back)}, cue{at + slot, throw(there)},
		cue{at + 2*slot, func() { r.begun = tooLate; r.circuit.trail(t.fault.Machine) }}, cue{at + 2*slot + 2*lossTime, func() { r.endAt = 0 }})
}

// tooLate is a number of throws after which a report no longer counts.
const tooLate = 3

func run(w *wiring, t trial) (result, error) {
	c := newCircuit(w, t.start)
	r := &runner{wiring: w, circuit: c, controller: host.New(t.start), endAt: time.Hour}
	r.judge.sign, r.judge.redrives = r.noteSign, w.point.Redrive
	var err error
	if r.device, err = gpio.OpenOn(c, w.config, w.point); err != nil {
		return result{}, err
	}
	cues := r.script(t)
	var stalledUntil, shift time.Duration
	for c.now < r.endAt {
		if r.struckAt == 0 && c.now >= firstCommand+t.phase && c.strike(t.fault) {
			r.struckAt, shift = c.now, stallTimes[t.fault.kind]
			stalledUntil = c.now + shift
		}
		c.step()
		seen, stalled := c.truth(), c.now < stalledUntil
		if r.latency == 0 && !seen.motors[abi.NoSide] {
			r.latency = c.now - firstCommand
		}
		seen.stalled = stalled
		r.judge.see(seen)
		if !stalled || t.fault.kind == loopStall {
			c.interrupt()
		}
		if stalled {
			continue
		}
		r.pass()
		if cues[0].at+shift <= c.now {
			cues[0].do()
			cues = cues[1:]
			r.act()
		}
	}
	r.hazards = r.judge.hazards
	return r.result, nil
}

func (r *runner) noteSign(sign string) {
	if r.sign == "" && r.begun < tooLate {
		r.sign, r.delay, r.throws = sign, r.circuit.now-r.struckAt, r.begun
	}
}

// pass is one pass of the core's loop. The heartbeat goes first, which is the worst order after a stall.
func (r *runner) pass() {
	now := r.circuit.now
	if now >= r.beatAt {
		if r.beatAt = now + hw.HeartbeatPeriod; r.controller.Status().Running {
			r.check(r.device.Heartbeat())
		}
	}
	if changed := r.device.Changed(); len(changed) > 0 {
		<-changed
		r.read()
	}
	if r.storedAt != 0 && now >= r.storedAt {
		r.storedAt = 0
		r.controller.Retained(now, nil)
	}
	if at, due := r.controller.Deadline(); due && at <= now {
		r.controller.Tick(now)
	}
	r.act()
}

func (r *runner) read() {
	in, err := r.device.Read()
	if r.check(err); err != nil {
		return
	}
	if r.controller.SetInputs(r.circuit.now, in); errors.Is(in.Warning, hw.ErrPanel) {
		r.noteSign("panel test")
	} else if in.Warning != nil {
		r.noteSign("warning")
	}
}

// check ends a trial soon after the device has failed, since nothing but the relay changes after that.
func (r *runner) check(err error) {
	if err == nil || r.failed {
		return
	}
	r.failed, r.endAt = true, r.circuit.now+2*relayHolds
	switch text := err.Error(); {
	case errors.Is(err, hw.ErrContradiction):
		r.noteSign("contradiction")
	case strings.Contains(text, "reads back"):
		r.noteSign("output read-back")
	case strings.Contains(text, "contact supply"):
		r.noteSign("contact test")
	default:
		r.noteSign("contactor read-back")
	}
	r.controller.Fail(r.circuit.now, err)
}

func (r *runner) receive(t sci.Telegram) { r.controller.Receive(r.circuit.now, t.Append(nil)) }

func (r *runner) move(side abi.Side, mayFail bool) {
	if r.controller.Status().PDI == sci.Established {
		r.judge.command(side, mayFail)
		r.receive(sci.Telegram{Type: sci.CdMovePoint, Side: side})
	}
}

func (r *runner) act() {
	for switched := true; switched; {
		switched = false
		for a := &r.action; r.controller.Next(a); {
			switched = switched || a.Kind == host.ActionSwitch
			r.carryOut(a)
		}
		if switched {
			r.read()
		}
	}
}

func (r *runner) carryOut(a *host.Action) {
	switch now := r.circuit.now; a.Kind {
	case host.ActionSwitch:
		r.check(r.device.Write(a.Outputs))
	case host.ActionSend:
		if a.Telegram.Type == sci.MsgPointPosition && r.judge.commanded != abi.NoSide && a.Telegram.Report.Position == r.judge.commanded.Position() {
			r.arrivals++
		}
		if r.judge.hear(a.Telegram); a.Telegram.Type == sci.MsgPDINotAvailable {
			r.judge.disconnected()
		}
	case host.ActionRetain:
		r.storedAt = now + 10*ms
	case host.ActionDisconnect:
		if r.judge.disconnected(); now > firstCommand/2 {
			r.noteSign("the PDI ends")
		}
	case host.ActionBoot:
		r.controller.Booted(now, host.Setup{Point: r.wiring.point, SCI: sci.Config{Version: 1}, Logic: guest.StepFunc(logic.Step)})
		r.controller.Connected(now)
		r.receive(sci.Telegram{Type: sci.CdPDIVersionCheck, Version: 1})
		r.receive(sci.Telegram{Type: sci.CdInitialisationRequest})
	default:
	}
}
