package watch

import (
	"strconv"
	"strings"
)

// These have the numbers of the SDI model, and the words that pointctl uses everywhere.
type (
	// Position is where a point or a machine lies.
	Position int32
	// Degraded says whether only non-crucial machines keep a point from an end position.
	Degraded int32
	// Side is the target of a command.
	Side int32
	// Movement is the direction in which a point or a motor moves.
	Movement int32
	// Ability is the ability to move.
	Ability int32
	// Health is StatusTechnical.
	Health int32
	// Connection is the state of RaSTA or of a channel.
	Connection int32
	// PDI is the state of the PDI connection.
	PDI int32
	// Outcome is how a turn ended.
	Outcome int32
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

func (e Position) String() string { return word(e, "unknown left right no-end unintended") }
func (e Degraded) String() string {
	return word(e, "unknown degraded-left degraded-right not-degraded not-applicable")
}
func (e Side) String() string     { return word(e, "unknown left right") }
func (e Movement) String() string { return word(e, "unknown left right stopped") }
func (e Ability) String() string  { return word(e, "unknown able unable") }
func (e Health) String() string   { return word(e, "unknown ok warning failure critical") }
func (e Connection) String() string {
	return word(e, "unknown unavailable waiting connected disturbed")
}
func (e PDI) String() string {
	return word(e, "unknown not-ready ready establishing version-unequal established suspended")
}
func (e Outcome) String() string {
	return word(e, "reached timed-out not-started stopped-short no-drive-power failed")
}
func (e Progress) String() string {
	return word(e, "idle preloading preloaded released activating aborted")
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

func word[E ~int32](e E, words string) string {
	var number E
	for w := range strings.FieldsSeq(words) {
		if number == e {
			return w
		}
		number++
	}
	return strconv.Itoa(int(e))
}
