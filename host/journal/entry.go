// Package journal records what the point logic was shown and what it did, so that
// a run can be replayed. docs/formats.md describes the bytes.
package journal

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/signing"
)

// Kind says what an [Entry] records.
type Kind uint8

// The kinds of entry. Their numbers are stored.
const (
	KindStep Kind = iota + 1
	KindTurn
	KindBoot
	KindUpdate
	KindFault
	// KindLoss stands where entries could not be recorded or read.
	KindLoss
)

func (k Kind) String() string {
	return [...]string{"none", "step", "turn", "boot", "update", "fault", "loss"}[k]
}

// Entry is one record of a journal.
type Entry struct {
	Kind Kind
	// Time is the point's wall clock, to the millisecond. It may jump.
	Time time.Time
	Step Step
	Turn Turn
	// Text describes the other kinds, and the failure of a step.
	Text string
}

// Logic is a module with its configuration.
type Logic struct {
	// Digest is the SHA-256 of the module.
	Digest  signing.Digest
	Version string
	Point   abi.Config
}

// Failure says why the output of a step took no effect.
type Failure uint8

// The failures. Their numbers are stored.
const (
	NoFailure Failure = iota
	Vetoed
	Trapped
	Fatal
)

// Step is one call of a logic.
type Step struct {
	Logic *Logic
	// Follows says that the step before in the journal was the logic's step before this one.
	// It is false for an EventStart, and after a loss.
	Follows bool
	// Commanded says that the logic had accepted a command before this step.
	Commanded bool
	// At is monotonic time, which can be compared for as long as steps follow each other.
	At time.Duration
	// State is the state block before the step.
	State   abi.State
	Input   abi.Input
	Output  abi.Output
	Failure Failure

	// number counts the steps of one process, from a random start.
	number uint64
}

// Turn is a movement that has ended.
type Turn struct {
	Side    abi.Side
	Outcome host.TurnOutcome
	Took    time.Duration
}
