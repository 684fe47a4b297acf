package port

import (
	"fmt"

	"example.org/pointhost/signing"
)

// Verb says what a [Request] asks for. Each comment names the fields that it uses.
type Verb uint8

// The verbs.
const (
	// Alive answers a probe.
	Alive Verb = iota + 1
	// Recorded says that the records up to that Number are in the audit log.
	Recorded
	// Log has a line for the system's log as its Data.
	Log

	// Preload has a package for the Item as its Data.
	Preload
	// PreloadPrevious preloads what the Item had before, and Discard removes what it has preloaded.
	PreloadPrevious
	Discard
	// Successors asks whom the OPC UA server would trust under the preloaded trust item.
	Successors
	// Activate activates the Item. Number is the length of its trial in seconds, or 0.
	Activate
	// Cancel asks the preload or the activation to stop. Its reply still follows.
	Cancel

	// FinishUpdate is Data_Update_Finished, or Reboot_Required if an activation needs that, for the window of that Number.
	FinishUpdate
	// EnterMaintenance is MDM_Commanded_Maintenance, and Reset is MDM_Triggered_Reset.
	EnterMaintenance
	Reset

	// Snapshot asks for what the point has and remembers.
	Snapshot
	// PackageSize and ReadPackage are about the Item's active package, or its Previous one.
	PackageSize
	ReadPackage
	// Bar, with the reason as its Data, Pardon and Confirm are about the package of that Digest.
	Bar
	Pardon
	Confirm

	// Look asks for the credentials and the time as they are now.
	Look
	// Admitted has the certificate of a maintainer who has been let in as its Data.
	Admitted
	// GetCertificate, RequestCertificate and InstallCertificate, with a chain as its Data, are for RaSTA or else for OPC UA.
	GetCertificate
	RequestCertificate
	InstallCertificate
	// ConfirmCertificate says that a maintainer has accepted the OPC UA certificate of that Digest.
	ConfirmCertificate

	// NumVerbs is one more than the last verb.
	NumVerbs
)

// State is what the vital process is doing for the child. A set of states is their sum.
type State uint8

// The states.
const (
	Idle State = 1 << iota
	Preloading
	Activating

	always = Idle | Preloading | Activating
)

func (s State) String() string {
	return map[State]string{Idle: "idle", Preloading: "preloading", Activating: "activating"}[s]
}

// The limits of a request's data, in bytes.
const (
	maxLine   = 8 << 10
	maxReason = 1 << 10
	maxChain  = 32 << 10
)

// rule is a row of the table.
type rule struct {
	name    string
	in      State // the states that allow the verb
	enters  State // the state until its reply, if that is another
	maxData uint32
	oneWay  bool // it gets no reply
}

// table is all that a child may ask for. Beyond it, a verb may not be sent again before its reply.
var table = [NumVerbs]rule{
	Alive:    {name: "Alive", in: always, oneWay: true},
	Recorded: {name: "Recorded", in: always, oneWay: true},
	Log:      {name: "Log", in: always, oneWay: true, maxData: maxLine},

	Preload:         {name: "Preload", in: Idle, enters: Preloading, maxData: signing.MaxSize},
	PreloadPrevious: {name: "PreloadPrevious", in: Idle, enters: Preloading},
	Discard:         {name: "Discard", in: Idle, enters: Preloading},
	Successors:      {name: "Successors", in: Idle},
	Activate:        {name: "Activate", in: Idle, enters: Activating},
	Cancel:          {name: "Cancel", in: always, oneWay: true},

	FinishUpdate:     {name: "FinishUpdate", in: Idle | Preloading},
	EnterMaintenance: {name: "EnterMaintenance", in: Idle | Preloading},
	Reset:            {name: "Reset", in: Idle | Preloading},

	Snapshot:    {name: "Snapshot", in: always},
	PackageSize: {name: "PackageSize", in: always},
	ReadPackage: {name: "ReadPackage", in: always},
	Bar:         {name: "Bar", in: always, maxData: maxReason},
	Pardon:      {name: "Pardon", in: always},
	Confirm:     {name: "Confirm", in: always},

	Look:               {name: "Look", in: always},
	Admitted:           {name: "Admitted", in: always, maxData: maxChain},
	GetCertificate:     {name: "GetCertificate", in: always},
	RequestCertificate: {name: "RequestCertificate", in: always},
	InstallCertificate: {name: "InstallCertificate", in: always, maxData: maxChain},
	ConfirmCertificate: {name: "ConfirmCertificate", in: always},
}

func (v Verb) known() bool { return v > 0 && v < NumVerbs }

func (v Verb) String() string {
	if !v.known() {
		return fmt.Sprint("verb ", uint8(v))
	}
	return table[v].name
}

// MaxData returns how many bytes a request with the verb may have.
func (v Verb) MaxData() int { return int(table[v].maxData) }

// Cancellable reports whether [Cancel] is about the verb.
func (v Verb) Cancellable() bool { return table[v].enters != 0 }
