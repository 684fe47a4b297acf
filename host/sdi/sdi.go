// Package sdi is the Standard Diagnostic Interface: a read-only view of the point on its
// OPC UA server. A value that the point cannot measure is unknown, or has a bad status.
package sdi

import (
	"io"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// Journal is the point's journal, which every trusted client may fetch.
type Journal interface {
	Size() int64
	Export() (io.ReadCloser, error)
}

// Config is what a boot has loaded.
type Config struct {
	// Name is empty if the basic data could not be read.
	Name       string
	Point      abi.Config
	RaSTA      rasta.Config
	Network    transport.Config
	PDIVersion uint8
	CSS, CSNS  string
}

// Model is the nodes of SDI. Updated may be called from any goroutine, and the other methods
// from one. None of them waits for a client.
type Model struct {
	point     *point
	link      *link
	events    events
	equipment *equipment
	smiStatus *opcua.Variable[model.Connection]
	items     [signing.NumItems]item

	clock        *opcua.Variable[time.Time]
	boots        *opcua.Variable[uint32]
	css, csns    *opcua.Variable[string]
	warnings     *opcua.Variable[[]string]
	synchronised *opcua.Variable[bool]
	expiry       *opcua.Variable[time.Time]
}

type item struct {
	preload    *opcua.Variable[model.PreloadState]
	activation *opcua.Variable[model.ActivationState]
}

// New adds the nodes to the space.
func New(space *opcua.Space, journal Journal) *Model {
	t := addTypes(space)
	objects := object{space.Objects(), t}
	m := &Model{point: addPoint(objects), link: addLink(objects), events: addEvents(t)}

	p := m.point.Object
	m.clock = opcua.AddVariable(p, t.ownName(model.ControllerTime), opcua.DateTime, time.Now())
	m.boots = opcua.AddVariable(p, t.ownName(model.Boots), opcua.UInt32, 0)
	m.css = opcua.AddVariable(p, t.ownName(model.CSS), opcua.String, "")
	m.csns = opcua.AddVariable(p, t.ownName(model.CSNS), opcua.String, "")
	m.warnings = opcua.AddVariable(p, t.ownName(model.Warnings), opcua.StringArray, nil)
	m.synchronised = opcua.AddVariable(p, t.ownName(model.ClockSynchronised), opcua.Boolean, false)
	m.expiry = opcua.AddVariable(p, t.ownName(model.CertificateExpiry), opcua.DateTime, time.Time{})
	p.AddDownload(t.ownName(model.Journal), opcua.Download{
		Role: opcua.ReadOnly, Size: journal.Size,
		Open: func(*opcua.Call) (io.ReadCloser, error) { return journal.Export() },
	})

	p.AddReference(t.connectsTo, m.link.pdi.Object)
	p.AddReference(t.connectsTo, m.addServer(objects))
	m.equipment = addEquipment(objects)
	p.AddReference(t.isImplementedBy, m.equipment.Object)
	p.Declare(t.pointExtension)
	m.addToSets(objects)
	return m
}

// addServer returns the object of SDI itself.
func (m *Model) addServer(objects object) *opcua.Object {
	server := objects.child(model.Server, objects.serverType)
	serve := func(name model.Name, typ opcua.ObjectType, connection model.Connection) (object, *opcua.Variable[model.Connection]) {
		o := server.child(name, typ)
		server.AddReference(server.servesInterface, o.Object)
		status := state[model.Connection](o, model.ConnectionStatus)
		status.Set(connection)
		state[model.StatusTechnical](o, model.Technical)
		return o, status
	}
	var maintenance object
	maintenance, m.smiStatus = serve("SMI", server.smiType, model.Available)
	property(maintenance, "InterfaceRevisionSMIGeneric", opcua.String, "1.2 (1.A)") // of Eu.Doc.120
	for _, which := range signing.Items() {
		o := maintenance.child(model.Name(which.String()), server.itemType)
		m.items[which] = item{state[model.PreloadState](o, "PreloadState"), state[model.ActivationState](o, "ActivationState")}
	}
	diagnostics, _ := serve("SDI", server.sdiType, model.Connected) // whoever reads this is connected
	unknowable(diagnostics, "InterfaceRevisionSDIGeneric", opcua.String)
	unknowable(diagnostics, "InterfaceRevisionSDISpecific", opcua.String)
	return diagnostics.Object
}

// Prepare adds the machines and channels of a configuration, so that a client which comes before the first boot finds them.
func (m *Model) Prepare(c *Config) {
	m.point.configure(c.Point)
	m.link.configure(c)
}

// SetMDM shows whether an MDM is registered with SMI.
func (m *Model) SetMDM(registered bool) {
	m.smiStatus.Set(choose(registered, model.Connected, model.Available))
}

// Booted shows the configuration of a boot.
func (m *Model) Booted(c *Config, counters *store.Retained) {
	m.point.identification.Set(c.Name)
	m.point.basicData.Set(choose(c.Name == "", model.NotReadable, model.FormallyCorrect))
	m.Prepare(c)
	m.point.setCounters(counters)
	m.css.Set(c.CSS)
	m.csns.Set(c.CSNS)
	m.boots.Set(m.boots.Get() + 1)
}

// SetStatus shows the state of the controller.
func (m *Model) SetStatus(s *host.Status) {
	m.point.set(s)
	m.link.setPDI(s.PDI)
}

// SetWarnings shows what is wrong without taking the point out of service. While there is
// any warning, the point's StatusTechnical is not Ok.
func (m *Model) SetWarnings(warnings []string) {
	m.warnings.Set(warnings)
	m.point.warned = len(warnings) > 0
	m.point.showHealth()
}

// SetSecurity shows whether the clock is synchronised, and when the first certificate or revocation list ends.
func (m *Model) SetSecurity(synchronised bool, expiry time.Time) {
	m.synchronised.Set(synchronised)
	m.expiry.Set(expiry)
}

// SetCounters shows the turn counters.
func (m *Model) SetCounters(r *store.Retained) { m.point.setCounters(r) }

// SetLink shows the state of RaSTA, and that the controller loop is alive.
func (m *Model) SetLink(d *rasta.Diagnostics) {
	m.link.set(d)
	m.clock.Set(time.Now())
}

// SetItem shows the states of a configuration item.
func (m *Model) SetItem(which signing.Item, preload smi.PreloadState, activation smi.ActivationState) {
	m.items[which].preload.Set(preloadOf(preload))
	m.items[which].activation.Set(activationOf(activation))
}
