package port

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
	sdi "example.org/pointhost/host/sdi/model"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Message is all that the vital process has had to tell since the last one. The child takes its fields in their order.
type Message struct {
	// Start is in the first message alone. View and Credentials are in the first, and whenever they have changed.
	Start       *Start
	View        *View
	Credentials *credentials.Set
	// Now is the time by which certificates are judged. Unless it is Sure, the true time may be any later one.
	Now  time.Time
	Sure bool

	Events  []Event
	Replies []Reply
	// Probe asks for Alive, once all that came before is shown. Stop asks the child to write its logs and end.
	Probe, Stop bool
}

// Start is what a child needs to know of point.yaml.
type Start struct {
	// Run is another text each time that the vital process starts.
	Run               string
	Listen, ListenSDI string
	Nameplate         sdi.Nameplate
	// Audit and Journal are the folders of the logs.
	Audit, Journal string
	JournalSize    int64
	// OnGPIO says that the point drives real machines.
	OnGPIO bool
}

// View is the state of the vital process, apart from that of the core. A child needs no earlier one.
type View struct {
	Boot *Boot
	// Revision changes whenever the store may have.
	Revision uint64
	// SMI is what holds now, which a trial's end changes before the next boot.
	SMI      smi.Settings
	Items    [signing.NumItems]model.Versions
	Failures []model.Failure
	OnTrial  bool
	Warnings []string
	// Expiry is when the first certificate or revocation list ends.
	Expiry time.Time
	// Records stay in the view until a child has answered them with Recorded.
	Records []Record
}

// Boot is what the latest boot has loaded.
type Boot struct {
	Number    uint64
	Name      string
	Point     abi.Config
	SCI       sci.Config
	RaSTA     rasta.Config
	Network   transport.Config // without its Keeper
	Marks     config.Marks
	CSS, CSNS string
}

// Record is an entry for the audit log about what the vital process has done by itself.
type Record struct {
	Number uint64
	Entry  audit.Entry
	// Echo marks an activation. The child that asked for it writes an entry of its own, so this is for its successor.
	Echo bool
}

// Event is a Line for the journal, or else a Note of the core. Events can be lost, and the next note counts them.
type Event struct {
	Note core.Note
	Kind journal.Kind
	Line string
}

// Reply answers the request with that Verb.
type Reply struct {
	Verb Verb
	Err  error

	// Data answers Snapshot, ReadPackage, GetCertificate and, with a Proof, RequestCertificate.
	Data, Proof []byte
	Size        int64
	// Successors has no identity. It is nil if the preloaded trust item names no certificates.
	Successors     *credentials.Set
	RebootRequired bool
}
