package watch

import (
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

// These are the enumerations of the SDI model, with the words that pointctl uses everywhere.
type (
	// Position is where a point or a machine lies.
	Position model.PointPosition
	// Degraded says whether only non-crucial machines keep a point from an end position.
	Degraded model.Degraded
	// Side is the target of a command.
	Side model.Commanded
	// Movement is the direction in which a point or a motor moves.
	Movement model.Movement
	// Ability is the ability to move.
	Ability model.Ability
	// Health is StatusTechnical.
	Health model.StatusTechnical
	// Connection is the state of RaSTA or of a channel.
	Connection model.Connection
	// PDI is the state of the PDI connection.
	PDI model.PDIConnection
	// Outcome is how a turn ended.
	Outcome model.TurnFailure
)

// Progress is how far the update of an item has come.
type Progress int32

// The steps of an update.
const (
	Idle Progress = iota
	Preloading
	Preloaded
	Released
	Activating
	Aborted
)

func (e Position) String() string {
	return smi.NameOf(e, "unknown", "left", "right", "no-end", "unintended")
}
func (e Degraded) String() string {
	return smi.NameOf(e, "unknown", "degraded-left", "degraded-right", "not-degraded", "not-applicable")
}
func (e Side) String() string     { return smi.NameOf(e, "unknown", "left", "right") }
func (e Movement) String() string { return smi.NameOf(e, "unknown", "left", "right", "stopped") }
func (e Ability) String() string  { return smi.NameOf(e, "unknown", "able", "unable") }
func (e Health) String() string {
	return smi.NameOf(e, "unknown", "ok", "warning", "failure", "critical")
}
func (e Connection) String() string {
	return smi.NameOf(e, "unknown", "unavailable", "waiting", "connected", "disturbed")
}
func (e PDI) String() string {
	return smi.NameOf(e, "unknown", "not-ready", "ready", "establishing", "version-unequal", "established", "suspended")
}
func (e Outcome) String() string {
	return smi.NameOf(e, "reached", "timed-out", "not-started", "stopped-short", "no-drive-power", "failed")
}
func (e Progress) String() string {
	return smi.NameOf(e, "idle", "preloading", "preloaded", "released", "activating", "aborted")
}

// MarshalText gives the word.
func (e Position) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Degraded) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Side) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Movement) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Ability) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Health) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Connection) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e PDI) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Outcome) MarshalText() ([]byte, error) { return []byte(e.String()), nil }

// MarshalText gives the word.
func (e Progress) MarshalText() ([]byte, error) { return []byte(e.String()), nil }
