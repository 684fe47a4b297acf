package model

import (
	"slices"
	"strings"
	"time"
)

// What follows is not in the standard, and older points lack it. An MDM that ignores it sees no difference,
// unless it asks for the activation of a package that another has barred.

// The variables, file and methods of Root with which an MDM judges an update.
const (
	// Released holds while the point is out of service because its interlocking has released it.
	Released Name = "Released"
	// ReleasedFromService adds that it was OPERATIONAL then. An interlocking may also release a point that it has turned away.
	ReleasedFromService Name = "ReleasedFromService"
	// BootID is another at each boot.
	BootID Name = "BootID"
	// These count from the last activation, pardon or start of pointd.
	GoodTurns   Name = "GoodTurns"
	FailedTurns Name = "FailedTurns"
	Fallbacks   Name = "Fallbacks"
	// Failures lists each [Failure] as its String gives it.
	Failures Name = "Failures"
	// OnTrial holds while the active config item waits to be confirmed.
	OnTrial Name = "OnTrial"
	// Snapshot is a file with the point's configuration and the index of its store, in JSON.
	Snapshot Name = "Snapshot"

	Bar    Name = "Bar"
	Pardon Name = "Pardon"
)

// The files of an item, and the methods of the item config.
const (
	CurrentFile  Name = "CurrentFile"
	PreviousFile Name = "PreviousFile"

	ActivateOnTrial Name = "ActivateOnTrial"
	Confirm         Name = "Confirm"
)

// MaxTrial is the longest trial of a config item.
const MaxTrial = 24 * time.Hour

// PointYAML is the PreloadedVersion of an item that is about to give way to the sections of point.yaml.
const PointYAML = "point.yaml"

// Failure says that a package has failed.
type Failure struct {
	// Digest is the package's ID.
	Digest string `json:"digest"`
	// Barred is an MDM's verdict, after which the point does not activate the package.
	// Without it, the point has only fallen back while it ran the package.
	Barred bool   `json:"barred"`
	Reason string `json:"reason"`
}

const barred, suspect = "barred", "suspect"

func (f Failure) String() string {
	kind := suspect
	if f.Barred {
		kind = barred
	}
	return f.Digest + " " + kind + " " + f.Reason
}

// ParseFailure reads what String gives.
func ParseFailure(text string) Failure {
	digest, rest, _ := strings.Cut(text, " ")
	kind, reason, _ := strings.Cut(rest, " ")
	return Failure{Digest: digest, Barred: kind != suspect, Reason: reason}
}

// FindFailure returns the failure of the package with an ID.
func FindFailure(list []Failure, digest string) (f Failure, found bool) {
	if i := slices.IndexFunc(list, func(f Failure) bool { return f.Digest == digest }); i >= 0 {
		return list[i], true
	}
	return f, false
}

// Conduct is how a point has behaved.
type Conduct struct {
	BootID                                 string
	GoodTurns, FailedTurns, Fallbacks      uint32
	Released, ReleasedFromService, OnTrial bool
}
