package watch

import (
	"strconv"
	"strings"
)

// Position and the others are the enumerations of SDI, with the numbers of its model and the words of pointctl.
type (
	Position   int32
	Degraded   int32
	Side       int32
	Movement   int32
	Ability    int32
	Health     int32
	Connection int32
	PDI        int32
	Outcome    int32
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
