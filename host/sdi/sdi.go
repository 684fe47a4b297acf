// Package sdi is the Standard Diagnostic Interface: a read-only view of the point on its
// OPC UA server. A value that the point cannot measure is absent or unknown.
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
	"example.org/pointhost/host/version"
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
	point  *point
	link   *link
	events events
	items  [signing.NumItems]item

	clock     *opcua.Variable[time.Time]
	boots     *opcua.Variable[uint32]
	css, csns *opcua.Variable[string]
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
	p.AddDownload(t.ownName(model.Journal), opcua.Download{
		Role: opcua.ReadOnly, Size: journal.Size,
		Open: func(*opcua.Call) (io.ReadCloser, error) { return journal.Export() },
	})

	p.AddReference(t.connectsTo, m.link.pdi.Object)
	p.AddReference(t.connectsTo, m.addServer(objects))
	p.AddReference(t.isImplementedBy, addEquipment(objects))
	return m
}

// addServer returns the object of SDI itself.
func (m *Model) addServer(objects object) *opcua.Object {
	server := objects.child(model.Server, objects.serverType)
	serve := func(name model.Name, typ opcua.ObjectType, connection model.Connection) object {
		o := server.child(name, typ)
		server.AddReference(server.servesInterface, o.Object)
		state[model.Connection](o, model.ConnectionStatus).Set(connection)
		state[model.StatusTechnical](o, model.Technical)
		return o
	}
	maintenance := serve("SMI", server.smiType, 0)
	property(maintenance, "InterfaceRevisionSMIGeneric", opcua.String, "Eu.Doc.120 v1.2 (1.A)")
	for _, which := range signing.Items() {
		o := maintenance.child(model.Name(which.String()), server.itemType)
		m.items[which] = item{state[model.PreloadState](o, "PreloadState"), state[model.ActivationState](o, "ActivationState")}
	}
	return serve("SDI", server.sdiType, model.Connected).Object // whoever reads this is connected
}

func addEquipment(objects object) *opcua.Object {
	o := objects.child(model.Equipment, objects.equipmentType)
	property(o, "SoftwareRevision", opcua.String, "pointd "+version.String())
	state[model.StatusTechnical](o, model.Technical)
	state[model.Replacement](o, "ReplacementIndication")
	return o.Object
}

// Booted shows the configuration of a boot.
func (m *Model) Booted(c *Config, counters *store.Retained) {
	m.point.identification.Set(c.Name)
	m.point.basicData.Set(choose(c.Name == "", model.NotReadable, model.FormallyCorrect))
	m.point.configure(c.Point)
	m.point.setCounters(counters)
	m.link.configure(c)
	m.css.Set(c.CSS)
	m.csns.Set(c.CSNS)
	m.boots.Set(m.boots.Get() + 1)
}

// SetStatus shows the state of the controller.
func (m *Model) SetStatus(s *host.Status) {
	m.point.set(s)
	m.link.setPDI(s.PDI)
}

// SetCounters shows the turn counters.
func (m *Model) SetCounters(r *store.Retained) { m.point.setCounters(r) }

// SetLink shows the state of RaSTA, and that the controller loop is alive.
func (m *Model) SetLink(d *rasta.Diagnostics) {
	m.link.set(d)
	m.clock.Set(time.Now())
}

// SetItem shows the states of a configuration item. SMI uses the numbers of the diagnostic model.
func (m *Model) SetItem(which signing.Item, preload smi.PreloadState, activation smi.ActivationState) {
	m.items[which].preload.Set(model.PreloadState(preload))
	m.items[which].activation.Set(model.ActivationState(activation))
}
