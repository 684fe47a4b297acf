package host

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw"
)

// ActionKind says what an [Action] asks for, and so which of its fields is set.
type ActionKind uint8

// The actions that the controller depends on.
const (
	// ActionSwitch sets the hardware to Outputs. Read the inputs again once no action is left.
	ActionSwitch ActionKind = iota + 1
	// ActionSend sends Telegram. If that fails, end the SCP connection and call Disconnected.
	ActionSend
	// ActionRetain stores Side durably as the last commanded position. Answer with Retained.
	ActionRetain
	// ActionDisconnect ends the SCP connection and keeps it down until the next Booted.
	ActionDisconnect
	// ActionBoot verifies and loads the logic and configuration. Answer with Booted or Fail.
	ActionBoot
	// ActionReadyForMaintenance and ActionStopDataUpdate go to the SMI machine.
	ActionReadyForMaintenance
	ActionStopDataUpdate
)

// The actions that only tell what has happened.
const (
	// NoteStep gives a Step of the logic.
	NoteStep ActionKind = iota + 128
	// NoteStatus gives a changed Status.
	NoteStatus
	// NoteTurn gives a Turn that has ended.
	NoteTurn
	// NotePDIEnded gives the Ending of a PDI connection.
	NotePDIEnded
	// NoteFault gives the Fault for which the outputs were switched off.
	NoteFault
)

// Action is one thing for the owner of a [Controller] to do.
type Action struct {
	Kind     ActionKind
	Outputs  hw.Outputs
	Telegram sci.Telegram
	Side     abi.Side
	Step     Step
	Status   Status
	Turn     Turn
	Ending   sci.Ending
	Fault    error
}

// Step is one call of the logic.
type Step struct {
	At time.Duration
	// State is the state block before the step.
	State  abi.State
	Input  abi.Input
	Output abi.Output
	// Err is the trap or veto for which Output took no effect.
	Err error
}

// Status is the state of the point at one instant.
type Status struct {
	LifeCycle LifeCycle
	PDI       sci.State
	// Running says that a logic is being stepped. Otherwise Observed is zero.
	Running bool
	abi.Observed
	Sensors       abi.Sensors
	Actuators     abi.Actuators
	LastCommanded abi.Side
}

// queue holds the actions that have not been taken yet. It reuses its memory.
type queue struct {
	actions []Action
	taken   int
}

// add returns a new action for the caller to fill in.
func (q *queue) add(kind ActionKind) *Action {
	q.actions = append(q.actions, Action{Kind: kind})
	return &q.actions[len(q.actions)-1]
}

func (q *queue) take(a *Action) bool {
	if q.taken == len(q.actions) {
		q.actions, q.taken = q.actions[:0], 0
		return false
	}
	*a = q.actions[q.taken]
	q.taken++
	return true
}
