// Package failure tells the ways apart in which a step of a logic can fail,
// so that the journal and the harness agree on them.
package failure

import (
	"errors"

	"example.org/pointhost/host"
	"example.org/pointhost/host/guard"
)

// Kind is how a step failed.
type Kind uint8

// The kinds.
const (
	None Kind = iota
	// Fatal is the module's own request for FALLBACK_MODE.
	Fatal
	// Veto is an output that the guard refuses.
	Veto
	// Trap is any other error, exhausted fuel included.
	Trap
)

// Of classifies the error of a step.
func Of(err error) Kind {
	switch {
	case err == nil:
		return None
	case errors.Is(err, host.ErrFatal):
		return Fatal
	case errors.As(err, new(guard.Veto)):
		return Veto
	default:
		return Trap
	}
}
