package sdi

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sdi/model"
	"example.org/pointhost/host/version"
)

// equipment is the object of EquipmentType.
type equipment struct {
	object
	manufacturer, model, serial, revision *opcua.Variable[string]
	manufactured                          *opcua.Variable[time.Time]
}

func addEquipment(objects object) *equipment {
	o := objects.child(model.Equipment, objects.equipmentType)
	property(o, "SoftwareRevision", opcua.String, "pointd "+version.String())
	state[model.StatusTechnical](o, model.Technical)
	state[model.Replacement](o, "ReplacementIndication")
	return &equipment{
		object:       o,
		manufacturer: pendingProperty(o, "Manufacturer", opcua.String),
		model:        pendingProperty(o, "ManufacturerModel", opcua.String),
		serial:       pendingProperty(o, "SerialNumber", opcua.String),
		revision:     pendingProperty(o, "HardwareRevision", opcua.String),
		manufactured: pendingProperty(o, "ManufacturingDateTime", opcua.DateTime),
	}
}

// SetNameplate shows what the configuration says of the hardware. What it leaves out has a bad status.
func (m *Model) SetNameplate(n model.Nameplate) {
	e := m.equipment
	setIfGiven(e.manufacturer, n.Manufacturer)
	setIfGiven(e.model, n.Model)
	setIfGiven(e.serial, n.SerialNumber)
	setIfGiven(e.revision, n.HardwareRevision)
	setIfGiven(e.manufactured, n.Manufactured)
}

func setIfGiven[T comparable](v *opcua.Variable[T], value T) {
	var none T
	if value == none {
		v.Clear(ua.StatusBadNoData)
	} else {
		v.Set(value)
	}
}

// addToSets lists the point and its equipment in the folders where a generic EULYNX client looks for them.
func (m *Model) addToSets(objects object) {
	ns := objects.ns
	products := objects.AddFolderWithID(ns, 5009, ns.Name("ProductGroupSet"))
	products.AddComponentFolder(ns, 5128, ns.Name("PointProductGroupSet")).Organize(m.point.Object)
	all := objects.AddFolderWithID(ns, 5125, ns.Name("EquipmentSet"))
	all.AddFolderWithID(ns, 5117, ns.Name("PointEquipmentSet")).Organize(m.equipment.Object)
}
