// Package watch follows points over SDI, and keeps what they show.
//
// Every text that comes from a point or a file has been through [clean] by the time it leaves this package.
package watch

import (
	"fmt"
	"slices"
	"time"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Format is the version of the JSON that holds a [Point].
const Format = 1

const maxText = 500

// Point is what is known of a point at one instant.
type Point struct {
	Name     string `json:"name"`
	Endpoint string `json:"endpoint"`
	// Current is nil unless the data is live, so nobody can take an old end position for the present one.
	Current *State `json:"current,omitempty"`
	// Problem says why it is not live.
	Problem string `json:"problem,omitempty"`
	// LastKnown takes the place of Current in a point that has been live before.
	LastKnown *State `json:"last_known,omitempty"`
	// Seen is when the point last proved to be alive, by the watcher's clock.
	Seen     time.Time `json:"seen,omitzero"`
	LastTurn *Turn     `json:"last_turn,omitempty"`
	Tally    Tally     `json:"-"`
}

// Freshness is "live", "stale", or "none" for a point that has never been live.
func (p *Point) Freshness() string {
	switch {
	case p.Current != nil:
		return "live"
	case p.LastKnown != nil:
		return "stale"
	default:
		return "none"
	}
}

// Urgency ranks a point: 0 if all is well, and highest if nothing is known.
func (p *Point) Urgency() int {
	s := p.Current
	switch {
	case s == nil:
		return int(model.FailureCritical) + 1
	case s.Health > Health(model.Ok):
		return int(min(s.Health, Health(model.FailureCritical)))
	case s.Operation != smi.Operational || slices.ContainsFunc(s.Channels, func(c Connection) bool { return !c.Connected() }):
		return 1
	default:
		return 0
	}
}

// State is the variables of a point.
type State struct {
	Health        Health           `json:"health"`
	Operation     smi.ElementState `json:"operation"`
	FallbackCause string           `json:"fallback_cause,omitempty"`
	Warnings      []string         `json:"warnings,omitempty"`
	Position      Position         `json:"position"`
	Degraded      Degraded         `json:"degraded"`
	Commanded     Side             `json:"last_commanded"`
	Movement      Movement         `json:"movement"`
	Ability       Ability          `json:"ability"`
	Turns         uint64           `json:"turns"`
	MaxOperation  float32          `json:"max_operation_seconds"`
	Machines      []Machine        `json:"machines"`

	PDI      PDI          `json:"pdi"`
	RaSTA    Connection   `json:"rasta"`
	Channels []Connection `json:"channels"`
	Errors   LinkErrors   `json:"rasta_errors"`

	// A point of an earlier release shows neither of these.
	CertificateExpiry time.Time `json:"certificates_until,omitzero"`
	ClockSynchronised *bool     `json:"clock_synchronised,omitempty"`

	Software string `json:"software"`
	// Items is indexed by signing.Item.
	Items [signing.NumItems]Item `json:"items"`

	name        string
	maintenance smi.OperationState
}

// Machine is one point machine.
type Machine struct {
	Driven   bool     `json:"driven"`
	Crucial  bool     `json:"crucial"`
	Position Position `json:"position"`
	Drive    Movement `json:"drive"`
	Ability  Ability  `json:"ability"`
	Turns    uint64   `json:"turns"`
}

// LinkErrors is the error counters of RaSTA.
type LinkErrors struct {
	Safety  int32 `json:"safety"`
	Address int32 `json:"address"`
	Type    int32 `json:"type"`
	SN      int32 `json:"sn"`
	CS      int32 `json:"cs"`
}

// Item is a configuration item.
type Item struct {
	Item        signing.Item `json:"item"`
	Current     smi.Package  `json:"current,omitzero"`
	Preloaded   string       `json:"preloaded,omitempty"`
	Previous    string       `json:"previous,omitempty"`
	Progress    Progress     `json:"progress"`
	AbortReason string       `json:"abort_reason,omitempty"`

	preload    smi.PreloadState
	activation smi.ActivationState
}

// Logic returns the item that is the point logic.
func (s *State) Logic() *Item { return &s.Items[signing.Logic] }

// Moving reports the indication Point_Moving.
func (s *State) Moving() bool {
	return s.Movement == Movement(model.MovingToLeft) || s.Movement == Movement(model.MovingToRight)
}

// Connected reports whether the connection is up.
func (e Connection) Connected() bool { return e == Connection(model.Connected) }

// Unable reports whether a loss of the ability to move is known.
func (e Ability) Unable() bool { return e == Ability(model.NotAble) }

// Summary describes the state in a line.
func (s *State) Summary() string {
	return fmt.Sprintf("position %v, %v, PDI %v, logic %s", s.Position, s.Operation, s.PDI, s.Logic().Current.Version)
}

// snapshot returns a copy that later changes leave alone, with what follows from the variables filled in.
func (s *State) snapshot() *State {
	c := *s
	c.Machines, c.Channels = slices.Clone(s.Machines), slices.Clone(s.Channels)
	for i := range c.Items {
		c.Items[i].Progress = c.Items[i].progress(s.maintenance)
	}
	// The point finds nothing wrong with itself, but no train can be routed over it.
	if c.Health == Health(model.Ok) && c.Operation != smi.Operational {
		c.Health, c.Warnings = Health(model.Warning), append(slices.Clip(c.Warnings), "no interlocking is connected")
	}
	return &c
}

func (i *Item) progress(operation smi.OperationState) Progress {
	switch {
	case i.activation == smi.Activating:
		return Activating
	case i.preload == smi.Preloading:
		return Preloading
	case i.AbortReason != "":
		return Aborted
	case i.Preloaded == "":
		return Idle
	case operation == smi.Maintenance:
		return Released
	default:
		return Preloaded
	}
}

// clean bounds a peer's text, and turns its control and direction characters into escapes.
func clean(text string) string {
	if short := fmt.Sprintf("%.*s", maxText, text); short != text {
		text = short + "…"
	}
	return cli.Text(text)
}
