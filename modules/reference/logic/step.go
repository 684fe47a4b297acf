// Package logic is the Subsystem Point of Eu.Doc.36, chapter 3, with one file
// for each functional entity. docs/conformance.md says how it reads the standard
// where the standard is unclear.
//
// The states WAITING and WAITING_FOR_INITIALISING need no code: the host zeroes
// the state block at each boot, and nothing can move before the first command.
package logic

import "example.org/pointhost/abi"

// point is the subsystem for the length of one step.
type point struct {
	cfg *abi.Config
	in  *abi.Input
	out *abi.Output
	memory

	// begun and failed say that a movement has begun, or has failed, in this step.
	begun, failed bool
}

// Step runs one step of the logic. It does not allocate.
//
// The inputs count before the event, so a point that arrives at the instant of
// its timeout has not failed.
func Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
	p := point{cfg: cfg, in: in, out: out}
	p.load(state)
	out.LastCommanded = in.LastCommanded

	p.observeAbility()
	p.observePosition()
	p.endMovement()
	p.observeFailure()
	p.redrive()
	p.receive()
	p.controlMachines()
	if p.begun && cfg.Interface == abi.FourWire {
		p.observePosition() // The detection is lost as soon as a movement begins.
	}
	p.armRedrive()
	p.report()

	out.Required = p.required
	p.store(state)
}

func (p *point) observePosition() {
	if p.cfg.Interface == abi.FourWire {
		p.observeFourWire()
	} else {
		p.observeNon4Wire()
	}
	p.out.Position = p.overallPosition()
	p.out.Degraded = p.degradedPosition()
}

func (p *point) controlMachines() {
	if p.cfg.Interface == abi.FourWire {
		p.controlFourWire()
	} else {
		p.controlNon4Wire()
	}
}

// machines returns the observed position of each machine.
func (p *point) machines() []abi.Position { return p.out.Machine[:p.cfg.Machines] }
