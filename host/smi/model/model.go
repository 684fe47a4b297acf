// Package model is the OPC UA information model of SMI, shared by the point and the MDM.
//
// Eu.Doc.120 names the states and the flows. The namespace, the layout and the
// arguments are this project's own, because Eu.Doc.76 was not available.
package model

// Namespace holds every SMI node. Nodes may be added to it; a change to one gets a new number.
const Namespace = "urn:pointhost:smi:1"

// Name is the browse name of a node.
type Name string

// Gzip is an entry of PreloadEncodings.
const Gzip = "gzip"

// Root is the object below Objects that holds the rest.
const Root Name = "SMI"

// The variables, files and methods of Root. Beside them is an object for each item, named as the item.
const (
	PointName       Name = "PointName"
	MDMUsed         Name = "MDMUsed"
	Element         Name = "ElementState"
	FallbackCause   Name = "FallbackCause"
	Operation       Name = "OperationState"
	UpdateInitState Name = "UpdateInitState"
	ConnectedMDM    Name = "ConnectedMDM"
	LastRefusal     Name = "LastRefusal"
	AuditLog        Name = "AuditLog"
	// PreloadEncodings lists what a PreloadFile takes beside a plain package. Older points lack it.
	PreloadEncodings Name = "PreloadEncodings"

	RegistrationsReady   Name = "RegistrationsReady"
	StartAsyncPreload    Name = "StartAsyncPreload"
	MaintainingFinished  Name = "MaintainingFinished"
	UpdateProcessAborted Name = "UpdateProcessAborted"
	SafeMaintenance      Name = "MDMSafeMaintenance"
	RequestReset         Name = "MDMRequestReset"
)

// The variables, file and methods of an item.
const (
	Preload          Name = "PreloadState"
	Activation       Name = "ActivationState"
	AbortReason      Name = "AbortReason"
	CurrentVersion   Name = "CurrentVersion"
	CurrentDigest    Name = "CurrentDigest"
	CurrentSigners   Name = "CurrentSigners"
	PreloadedVersion Name = "PreloadedVersion"
	PreloadedDigest  Name = "PreloadedDigest"
	PreloadedSigners Name = "PreloadedSigners"
	PreviousVersion  Name = "PreviousVersion"
	PreviousDigest   Name = "PreviousDigest"
	PreviousSigners  Name = "PreviousSigners"
	PreloadFile      Name = "PreloadFile"
	// MaxTransmissionTime is Con_tmax_DataTransmission in seconds. Older points lack it.
	MaxTransmissionTime Name = "MaxTransmissionTime"

	Activate        Name = "Activate"
	PreloadPrevious Name = "PreloadPrevious"
)

// Package describes one stored version of an item. The zero value is none.
type Package struct {
	Version string   `json:"version"`
	Digest  string   `json:"digest"` // the package's ID, as signing.Digest prints it
	Signers []string `json:"signers"`
}

// Exists reports whether there is such a version.
func (p Package) Exists() bool { return p.Version != "" }

// Versions is what a point holds of one item.
type Versions struct {
	Current   Package `json:"current"`
	Preloaded Package `json:"preloaded"`
	Previous  Package `json:"previous"`
}
