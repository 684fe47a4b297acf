package mdm

import (
	"context"
	"fmt"

	"github.com/gopcua/opcua/ua"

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
	// Items is indexed by signing.Item.
	Items [signing.NumItems]ItemStatus `json:"items"`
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
	stores []func(any) bool
}

func add[T any](r *reading, dst *T, path ...model.Name) {
	r.nodes = append(r.nodes, node(path...))
	r.stores = append(r.stores, func(v any) (ok bool) {
		*dst, ok = v.(T)
		return ok || v == nil // an empty string or array may arrive as null
	})
}

func addEnum[E model.Enum](r *reading, dst *E, path ...model.Name) {
	r.nodes = append(r.nodes, node(path...))
	r.stores = append(r.stores, func(v any) bool {
		number, ok := v.(int32)
		*dst = E(number)
		return ok
	})
}

func addPackage(r *reading, p *model.Package, item, version, digest, signers model.Name) {
	add(r, &p.Version, item, version)
	add(r, &p.Digest, item, digest)
	add(r, &p.Signers, item, signers)
}

// Status reads the point. It changes nothing, and a read-only client may call it.
func (p *Point) Status(ctx context.Context) (*Status, error) {
	s, r := &Status{Point: p.Name}, &reading{}
	// The point sets a state after what belongs to it, so states are read first.
	addEnum(r, &s.Element, model.Element)
	add(r, &s.Updating, model.UpdateInitState)
	addEnum(r, &s.Operation, model.Operation)
	add(r, &s.FallbackCause, model.FallbackCause)
	add(r, &s.MDMUsed, model.MDMUsed)
	add(r, &s.ConnectedMDM, model.ConnectedMDM)
	add(r, &s.LastRefusal, model.LastRefusal)
	for _, item := range signing.Items() {
		i, name := &s.Items[item], nameOf(item)
		i.Item = item
		addEnum(r, &i.Activation, name, model.Activation)
		addEnum(r, &i.Preload, name, model.Preload)
		add(r, &i.AbortReason, name, model.AbortReason)
		addPackage(r, &i.Current, name, model.CurrentVersion, model.CurrentDigest, model.CurrentSigners)
		addPackage(r, &i.Preloaded, name, model.PreloadedVersion, model.PreloadedDigest, model.PreloadedSigners)
		addPackage(r, &i.Previous, name, model.PreviousVersion, model.PreviousDigest, model.PreviousSigners)
	}
	values, err := p.client.Read(ctx, r.nodes...)
	if err != nil {
		return nil, explain(err, "Read")
	}
	for i, value := range values {
		if value.Err != nil || !r.stores[i](value.Data) {
			return nil, fmt.Errorf("the point does not give %s as %s defines it", r.nodes[i].StringID(), model.Namespace)
		}
	}
	return s, nil
}
