package smi

import (
	"bytes"
	"io"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// The numbers of the types in the namespace.
const (
	smiType = 1001 + iota
	itemType
)

// The numbers of the enumerations in the namespace.
const (
	elementEnum = 3001 + iota
	operationEnum
	preloadEnum
	activationEnum
)

// The numbers of the other nodes in the namespace.
const (
	metadataObject     = 5001
	topObject          = 5002
	metadataProperties = 6001
)

type nodes struct {
	name          *opcua.Variable[string]
	mdmUsed       *opcua.Variable[bool]
	element       *opcua.Variable[model.ElementState]
	fallbackCause *opcua.Variable[string]
	operation     *opcua.Variable[model.OperationState]
	initDone      *opcua.Variable[bool]
	connectedMDM  *opcua.Variable[string]
	lastRefusal   *opcua.Variable[string]
	items         [signing.NumItems]itemNodes
	conduct       conductNodes
}

type itemNodes struct {
	preload                      *opcua.Variable[model.PreloadState]
	activation                   *opcua.Variable[model.ActivationState]
	reason                       *opcua.Variable[string]
	current, preloaded, previous packageNodes
	file                         *opcua.File
	maxTransmission              *opcua.Variable[uint32]
}

type packageNodes struct {
	version, digest *opcua.Variable[string]
	signers         *opcua.Variable[[]string]
}

// set changes the states last, so that a client which reacts to them reads the rest as it now is.
func (n *itemNodes) set(state itemState, versions model.Versions) {
	n.current.set(versions.Current)
	n.preloaded.set(versions.Preloaded)
	n.previous.set(versions.Previous)
	n.reason.Set(state.reason)
	n.preload.Set(state.preload)
	n.activation.Set(state.activation)
}

func (n packageNodes) set(p model.Package) {
	n.signers.Set(p.Signers)
	n.digest.Set(p.Digest)
	n.version.Set(p.Version)
}

// object adds members to an object under the model's names.
type object struct {
	*opcua.Object
	ns *opcua.Namespace
}

func (o object) name(name model.Name) opcua.Name { return o.ns.Name(string(name)) }

func variable[T any](o object, name model.Name, typ opcua.Type[T]) *opcua.Variable[T] {
	var zero T
	return opcua.AddVariable(o.Object, o.name(name), typ, zero)
}

// enum adds the type of a variable. SDI has types of the same names, and ids are made of names.
func enum[E model.Enum](ns *opcua.Namespace, number uint32, name model.Name) opcua.Type[E] {
	return opcua.AddEnum[E](ns, number, "SMI"+string(name), E(0).Names()...)
}

func (o object) addPackage(version, digest, signers model.Name) packageNodes {
	return packageNodes{variable(o, version, opcua.String), variable(o, digest, opcua.String), variable(o, signers, opcua.StringArray)}
}

// AddModel adds the nodes of SMI with no service behind them, for a tool that describes them. They must not be served.
func AddModel(space *opcua.Space) { (&Service{machine: new(machine)}).addNodes(space) }

func (s *Service) addNodes(space *opcua.Space) {
	ns := space.Namespace(model.Namespace)
	ns.AddMetadata(opcua.Metadata{Object: metadataObject, Properties: metadataProperties, Version: "1.1.0", Published: time.Date(2026, 12, 20, 0, 0, 0, 0, time.UTC)})
	typ := ns.AddObjectType(smiType, "SMIType", opcua.ObjectType{})
	root := object{space.Objects().AddObject(ns.Name(string(model.Root)), typ), ns}
	s.top = topNode{objects: space.Objects(), root: root}
	defer root.Declare(typ)
	s.nodes = nodes{
		name:          variable(root, model.PointName, opcua.String),
		mdmUsed:       variable(root, model.MDMUsed, opcua.Boolean),
		element:       variable(root, model.Element, enum[model.ElementState](ns, elementEnum, model.Element)),
		fallbackCause: variable(root, model.FallbackCause, opcua.String),
		operation:     variable(root, model.Operation, enum[model.OperationState](ns, operationEnum, model.Operation)),
		initDone:      variable(root, model.UpdateInitState, opcua.Boolean),
		connectedMDM:  variable(root, model.ConnectedMDM, opcua.String),
		lastRefusal:   variable(root, model.LastRefusal, opcua.String),
	}
	variable(root, model.PreloadEncodings, opcua.StringArray).Set([]string{model.Gzip})
	s.addMethods(root)
	s.addItems(root)
	s.addOversight(root)
	root.AddDownload(root.name(model.AuditLog), opcua.Download{Size: s.options.Audit.Size, Open: s.openAudit})
}

func (s *Service) addMethods(root object) {
	root.AddMethod(root.name(model.RegistrationsReady), opcua.Method{Handle: func(c *opcua.Call) error {
		return s.request(c, audit.Entry{Action: string(model.RegistrationsReady)}, s.register)
	}})
	m := s.machine
	s.addCommand(root, model.StartAsyncPreload, "", m.startAsyncPreload)
	s.addCommand(root, model.MaintainingFinished, "", m.maintainingFinished)
	s.addCommand(root, model.UpdateProcessAborted, "", m.abort)
	s.addCommand(root, model.SafeMaintenance, "", s.recorded(model.SafeMaintenance, m.safeMaintenance))
	s.addCommand(root, model.RequestReset, "", s.recorded(model.RequestReset, m.requestReset))
}

func (s *Service) addCommand(o object, name model.Name, item string, work func(time.Duration) error) {
	o.AddMethod(o.name(name), opcua.Method{Handle: func(c *opcua.Call) error {
		return s.command(c, audit.Entry{Action: string(name), Item: item}, work)
	}})
}

func (s *Service) addItems(root object) {
	typ := root.ns.AddObjectType(itemType, "ConfigurationItemType", opcua.ObjectType{})
	preload := enum[model.PreloadState](root.ns, preloadEnum, model.Preload)
	activation := enum[model.ActivationState](root.ns, activationEnum, model.Activation)
	for _, item := range signing.Items() {
		o := object{root.AddObject(root.ns.Name(item.String()), typ), root.ns}
		s.nodes.items[item] = itemNodes{
			preload:    variable(o, model.Preload, preload),
			activation: variable(o, model.Activation, activation),
			reason:     variable(o, model.AbortReason, opcua.String),
			current:    o.addPackage(model.CurrentVersion, model.CurrentDigest, model.CurrentSigners),
			preloaded:  o.addPackage(model.PreloadedVersion, model.PreloadedDigest, model.PreloadedSigners),
			previous:   o.addPackage(model.PreviousVersion, model.PreviousDigest, model.PreviousSigners),
			file: o.AddUpload(o.name(model.PreloadFile), opcua.Upload{
				MaxSize: signing.MaxSize,
				Open:    func(c *opcua.Call) (opcua.Sink, error) { return s.openTransfer(c, item) },
			}),
			maxTransmission: variable(o, model.MaxTransmissionTime, opcua.UInt32),
		}
		s.addCommand(o, model.Activate, item.String(), func(now time.Duration) error { return s.activate(now, item, 0) })
		s.addCommand(o, model.PreloadPrevious, item.String(), func(now time.Duration) error { return s.preloadPrevious(now, item) })
		s.addItemOversight(o, item)
		if item == signing.Logic { // all items are alike
			o.Declare(typ)
		}
	}
}

func (s *Service) openAudit(*opcua.Call) (io.ReadCloser, error) {
	data, err := s.options.Audit.Export()
	return io.NopCloser(bytes.NewReader(data)), err
}
