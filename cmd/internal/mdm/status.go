package mdm

import (
	"context"
	"fmt"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/uaclient"
	sdi "example.org/pointhost/host/sdi/model"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Status is what a point shows over SMI.
type Status struct {
	Point         string               `json:"point"`
	Element       model.ElementState   `json:"element_state"`
	FallbackCause string               `json:"fallback_cause,omitempty"`
	Operation     model.OperationState `json:"operation_state"`
	Updating      bool                 `json:"update_init_state"`
	MDMUsed       bool                 `json:"mdm_used"`
	ConnectedMDM  string               `json:"connected_mdm,omitempty"`
	LastRefusal   string               `json:"last_refusal,omitempty"`
	Warnings      []string             `json:"warnings,omitempty"`
	// Released says that the point is out of service because its interlocking has released it.
	Released bool `json:"released,omitempty"`
	// OnTrial says that the point takes its config item back unless an MDM confirms it.
	OnTrial  bool            `json:"config_on_trial,omitempty"`
	Failures []model.Failure `json:"failures,omitempty"`
	// Items is indexed by signing.Item.
	Items [signing.NumItems]ItemStatus `json:"items"`

	releasedFromService bool
}

// ItemStatus is what a point shows of one item.
type ItemStatus struct {
	Item        signing.Item          `json:"item"`
	Preload     model.PreloadState    `json:"preload_state"`
	Activation  model.ActivationState `json:"activation_state"`
	AbortReason string                `json:"abort_reason,omitempty"`
	model.Versions
}

func (s *Status) inMaintenance() bool { return s.Updating && s.Operation == model.Maintenance }

// settled is false while the point boots, or is about to begin Maintenance with its registered MDM.
func (s *Status) settled() bool {
	return s.Element != model.Booting && (s.Updating || s.Element != model.WaitingForDataUpdate)
}

// Fault returns an error if the point is in FALLBACK_MODE.
func (s *Status) Fault() error {
	if s.Element != model.FallbackMode {
		return nil
	}
	return fmt.Errorf("the point is in FALLBACK_MODE: %s", s.FallbackCause)
}

// reading is a list of nodes, and where the value of each goes.
type reading struct {
	nodes  []*ua.NodeID
	stores []func(uaclient.Value) bool
}

func add[T any](r *reading, dst *T, path ...model.Name) {
	r.nodes = append(r.nodes, node(path...))
	r.stores = append(r.stores, func(v uaclient.Value) (ok bool) {
		*dst, ok = v.Data.(T)
		return v.Err == nil && (ok || v.Data == nil) // an empty string or array may arrive as null
	})
}

func addEnum[E model.Enum](r *reading, dst *E, path ...model.Name) {
	r.nodes = append(r.nodes, node(path...))
	r.stores = append(r.stores, func(v uaclient.Value) bool {
		number, ok := v.Data.(int32)
		*dst = E(number)
		return v.Err == nil && ok
	})
}

// addStates comes first in a reading, because the point sets a state after what belongs to it.
func (r *reading) addStates(p *Point) {
	s := &p.seen
	addEnum(r, &s.Element, model.Element)
	add(r, &s.Updating, model.UpdateInitState)
	addEnum(r, &s.Operation, model.Operation)
	add(r, &s.FallbackCause, model.FallbackCause)
	add(r, &s.MDMUsed, model.MDMUsed)
	if p.overseen {
		add(r, &s.Released, model.Released)
		add(r, &s.releasedFromService, model.ReleasedFromService)
	}
}

func (r *reading) addItem(p *Point, item signing.Item) {
	i, name := &p.seen.Items[item], nameOf(item)
	i.Item = item
	addEnum(r, &i.Activation, name, model.Activation)
	addEnum(r, &i.Preload, name, model.Preload)
	add(r, &i.AbortReason, name, model.AbortReason)
	add(r, &i.Current.Version, name, model.CurrentVersion)
	add(r, &i.Current.Digest, name, model.CurrentDigest)
	add(r, &i.Preloaded.Version, name, model.PreloadedVersion)
	add(r, &i.Preloaded.Digest, name, model.PreloadedDigest)
	if item == signing.Config && p.overseen {
		add(r, &p.seen.OnTrial, model.OnTrial)
	}
}

// Status reads the point. It changes nothing, and a read-only client may call it.
func (p *Point) Status(ctx context.Context) (*Status, error) {
	s, r := &p.seen, &reading{}
	s.Failures = p.failures
	r.addStates(p)
	add(r, &s.ConnectedMDM, model.ConnectedMDM)
	add(r, &s.LastRefusal, model.LastRefusal)
	for _, item := range signing.Items() {
		i, name := &s.Items[item], nameOf(item)
		r.addItem(p, item)
		add(r, &i.Current.Signers, name, model.CurrentSigners)
		add(r, &i.Preloaded.Signers, name, model.PreloadedSigners)
		add(r, &i.Previous.Version, name, model.PreviousVersion)
		add(r, &i.Previous.Digest, name, model.PreviousDigest)
		add(r, &i.Previous.Signers, name, model.PreviousSigners)
	}
	r.nodes = append(r.nodes, uaclient.Node(string(sdi.Point), string(sdi.Warnings)))
	r.stores = append(r.stores, func(v uaclient.Value) bool {
		s.Warnings, _ = v.Data.([]string) // a point of an earlier release has no such node
		return true
	})
	return p.read(ctx, r)
}

// readBriefStatus reads what an update needs of the states and of some items. The rest of the result is as it was last read.
// A whole status takes 11 s at 4 kbit/s, which is more than the default Con_tmax_Response_MDM.
func (p *Point) readBriefStatus(ctx context.Context, items ...signing.Item) (*Status, error) {
	r := &reading{}
	r.addStates(p)
	for _, item := range items {
		r.addItem(p, item)
	}
	status, err := p.read(ctx, r)
	p.current.Store(err == nil && p.registered)
	return status, err
}

// readPrevious reads the version and the digest of what a rollback would bring.
func (p *Point) readPrevious(ctx context.Context, item signing.Item) (previous model.Package, err error) {
	r := &reading{}
	add(r, &previous.Version, nameOf(item), model.PreviousVersion)
	add(r, &previous.Digest, nameOf(item), model.PreviousDigest)
	_, err = p.read(ctx, r)
	return previous, err
}

// Element returns the state of the point's life cycle. It reads nothing else, and
// nothing at all if an activation or a reset has just ended with a reading.
func (p *Point) Element(ctx context.Context) (state model.ElementState, err error) {
	if time.Since(p.concluded) < time.Second {
		return p.seen.Element, nil
	}
	r := &reading{}
	addEnum(r, &state, model.Element)
	_, err = p.read(ctx, r)
	return state, err
}

func (p *Point) read(ctx context.Context, r *reading) (*Status, error) {
	values, err := p.client.Read(ctx, r.nodes...)
	if err != nil {
		return nil, explain(err, "Read")
	}
	for i, value := range values {
		if !r.stores[i](value) {
			return nil, fmt.Errorf("the point does not give %s as %s defines it", r.nodes[i].StringID(), model.Namespace)
		}
	}
	p.noteService()
	return new(p.seen), nil
}

// noteService also infers the release of a point that does not tell of it. A restart would have ended the session.
func (p *Point) noteService() {
	state := p.seen.Element
	inService := state == model.Operational || state == model.WaitingForPDI
	p.fromService = inService || p.fromService && state == model.WaitingForDataUpdate
	if !p.overseen {
		p.seen.Released = p.fromService && !inService
	}
	p.served = p.served || state == model.Operational || p.seen.releasedFromService
}
