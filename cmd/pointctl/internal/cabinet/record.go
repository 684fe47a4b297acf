package cabinet

import (
	"fmt"
	"strings"
	"time"

	"example.org/pointhost/hw/gpio"
)

// RecordFormat is the version of a [Record].
const RecordFormat = 1

// Result is the verdict of a check.
type Result string

// The results.
const (
	Passed  Result = "passed"
	Failed  Result = "failed"
	Aborted Result = "aborted"
)

// Record is the outcome of a check, as it is written to a file.
type Record struct {
	Format int       `json:"format"`
	Point  string    `json:"point"`
	Time   time.Time `json:"time"`
	By     string    `json:"by,omitempty"`
	// Wiring is nil for a simulated point.
	Wiring             *gpio.Digest `json:"wiring"`
	Interface          string       `json:"interface"`
	MaxOperationMillis uint32       `json:"max_operation_ms"`

	Result Result `json:"result"`
	Cause  string `json:"cause,omitempty"`
	// Throws holds those whose side the person has confirmed.
	Throws      []Throw      `json:"throws"`
	Obstruction *Obstruction `json:"obstruction"`
	// Untried is the inputs that only a hand operates, and that were never seen to change.
	Untried []string `json:"untried,omitempty"`
	Warning string   `json:"warning,omitempty"`
}

// Throw is a movement from one end position to the other.
type Throw struct {
	To     string `json:"to"`
	Millis int64  `json:"ms"`
}

// Obstruction is a movement against the gauge, which has given no end position.
type Obstruction struct {
	To      string `json:"to"`
	Millis  int64  `json:"ms"`
	EndedBy Ending `json:"ended_by"`
}

// Verdict says what the result does and does not cover.
func (r *Record) Verdict() string {
	text := string(r.Result)
	if r.Cause != "" {
		text += ": " + r.Cause
	}
	if r.Wiring == nil {
		text += "; the point is simulated"
	}
	if r.Result == Passed && len(r.Untried) > 0 {
		text += "; not tried: " + strings.Join(r.Untried, ", ")
	}
	if r.Warning != "" {
		text += fmt.Sprintf("; with a warning: %s", r.Warning)
	}
	return text
}
