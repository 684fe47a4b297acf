package maint

import (
	"crypto/rand"
	"slices"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// conduct is what an MDM judges a canary by. It belongs to the side's loop, so a new side looks like a restart.
type conduct struct {
	model.Conduct
	// ended is the turn that the next step has ended, since the core tells of the turn first.
	ended *host.TurnOutcome
}

func newBootID() string { return rand.Text()[:10] }

// oversee hears a note. The conduct comes first, so that a client that sees the new state finds that too.
func (s *side) oversee(n *core.Note) {
	s.followConduct(n, &s.state)
	s.hear(n)
	s.followTrial()
}

func (s *side) followConduct(n *core.Note, before *core.State) {
	c, now := &s.conduct, &n.State
	if c.BootID == "" || now.LifeCycle == host.Booting && before.LifeCycle != host.Booting {
		c.BootID = newBootID()
	}
	hadPDI := before.LifeCycle == host.Operational || before.LifeCycle == host.WaitingForPDI
	switch {
	case now.Stops != before.Stops || n.Lost > 0:
		c.Released = false
	case now.LifeCycle == host.WaitingForDataUpdate:
		c.Released = c.Released || hadPDI // only a release leads from there to here
	case now.LifeCycle != host.Booting: // the boot after an activation belongs to the same release
		c.Released = false
	}
	c.ReleasedFromService = c.Released && (c.ReleasedFromService || before.LifeCycle == host.Operational)
	switch n.Kind {
	case core.NoteTurn:
		c.ended = new(n.Turn.Outcome)
	case core.NoteStep:
		c.judgeStep(&n.Step)
	case core.NoteFault:
		c.Fallbacks++
		if before.Running {
			s.suspect(n.Err)
		}
	default:
	}
	c.OnTrial = s.trial.active()
	s.smi.SetConduct(c.Conduct)
	if n.Kind == core.NoteState || n.Kind == core.NoteLink {
		s.smi.SetFailures(s.failures.List())
	}
}

// judgeStep also counts a movement that the logic has given up by itself, which the host takes for interrupted.
func (c *conduct) judgeStep(step *host.Step) {
	ended := c.ended
	c.ended = nil
	reported := slices.ContainsFunc(step.Output.Sent(), func(r abi.Report) bool { return r.Kind == abi.ReportMovementFailed })
	switch {
	case reported:
		c.FailedTurns++
	case ended == nil:
	case *ended == host.TurnReached:
		c.GoodTurns++
	case *ended != host.TurnInterrupted, step.Input.Event == abi.EventInputs:
		c.FailedTurns++
	}
}

// suspect remembers under which logic the point has fallen back, whoever resets it.
func (s *side) suspect(cause error) {
	active := s.updates.Status(signing.Logic).Active
	if active.Version == "" {
		return
	}
	s.failures.Add(model.Failure{Digest: active.ID.String(), Reason: "it fell back: " + cause.Error()})
	s.smi.SetFailures(s.failures.List())
	s.spawn(func() { _ = s.saveFailures() }) // which warns
}

// showAfresh publishes what has changed away from the loop. After an activation or a pardon, counting starts again.
func (s *side) showAfresh(countAgain bool) {
	c := &s.conduct
	if countAgain {
		c.GoodTurns, c.FailedTurns, c.Fallbacks = 0, 0, 0
	}
	c.OnTrial = s.trial.active()
	s.smi.SetConduct(c.Conduct)
	s.smi.SetFailures(s.failures.List())
}
