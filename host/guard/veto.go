package guard

// Veto is the rule that a step has broken.
type Veto uint8 //nolint:errname // a veto is the word that users read in logs and docs

// The rules. docs/safety.md says what they do and do not catch.
//
//nolint:errname // an enumeration, not sentinels
const (
	Malformed Veto = iota + 1
	BothDirections
	DetectorDriven
	WrongState
	AgainstCommand
	NoCause
	Overtime
	WrongLastCommanded
	FalsePosition
	StalePosition
	Restless
)

var vetoes = [...]string{
	Malformed:          "malformed output",
	BothDirections:     "drive in both directions",
	DetectorDriven:     "drive on a detector-only machine",
	WrongState:         "drive outside INITIALISING and OPERATIONAL",
	AgainstCommand:     "drive against the last command",
	NoCause:            "drive without a command or a permitted redrive",
	Overtime:           "drive past Con_tmax_Point_Operation",
	WrongLastCommanded: "last commanded position is not that of the last accepted command",
	FalsePosition:      "end or degraded position that the inputs do not show",
	StalePosition:      "end or degraded position left standing after its detection was lost",
	Restless:           "more than 50 steps a second of the module's own making",
}

func (v Veto) Error() string { return "guard veto: " + vetoes[v] }
