package sdi

import (
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sdi/model"
)

// types is the part of the EULYNX type tree that a point has instances of.
type types struct {
	ns, own *opcua.Namespace

	pointType, machineType, equipmentType, scpType, pdiType, channelType opcua.ObjectType
	serverType, smiType, itemType, sdiType                               opcua.ObjectType
	connectsTo, isImplementedBy, servesInterface                         opcua.ReferenceType
	// The extensions declare the members that are this project's own.
	pointExtension, machineExtension opcua.ObjectType

	// enums holds an opcua.Type[E] for each enumeration that is in use, by its number.
	enums map[uint32]any
}

func addTypes(space *opcua.Space) *types {
	ns := space.Namespace(model.Namespace)
	var base opcua.ObjectType
	fieldElement := ns.AddAbstractObjectType(1008, "FieldElementType", ns.AddAbstractObjectType(1002, "SubsystemType", base))
	anInterface := ns.AddAbstractObjectType(1150, "InterfaceType", base)
	own := space.Namespace(model.OwnNamespace)
	ns.AddMetadata(opcua.Metadata{Object: 5002, Properties: 6026, Version: "4.3.1", Published: time.Date(2024, 8, 7, 14, 15, 53, 0, time.UTC), Subset: true})
	own.AddMetadata(opcua.Metadata{Object: 5001, Properties: 6001, Version: "1.1.0", Published: time.Date(2026, 12, 20, 0, 0, 0, 0, time.UTC)})
	return &types{
		ns: ns, own: own, enums: map[uint32]any{},

		pointExtension:   own.AddInterface(1001, "IPointExtensionType"),
		machineExtension: own.AddInterface(1002, "IPointMachineExtensionType"),

		pointType:     ns.AddObjectType(1095, "PointType", fieldElement),
		machineType:   ns.AddObjectType(1091, "PointMachineType", base),
		equipmentType: ns.AddObjectType(1003, "EquipmentType", base),
		serverType:    ns.AddObjectType(1228, "OpcUaServerType", base),
		smiType:       ns.AddObjectType(1050, "SMI_Type", anInterface),
		itemType:      ns.AddObjectType(1052, "ConfigurationItemType", base),
		sdiType:       ns.AddObjectType(1155, "SDI_P_Type", ns.AddObjectType(1153, "SDI_Type", anInterface)),
		scpType:       ns.AddObjectType(1250, "SCP_Type", base),
		pdiType:       ns.AddObjectType(1161, "SCI_P_PDI_Type", ns.AddObjectType(1152, "SCI_PDI_Type", anInterface)),
		channelType:   ns.AddObjectType(1247, "TransportChannelRastaType", ns.AddAbstractObjectType(1151, "TransportChannelType", base)),

		connectsTo:      ns.AddHierarchicalReferenceType(4006, "ConnectsTo", ""),
		isImplementedBy: ns.AddReferenceType(4002, "IsImplementedBy", "Implements"),
		servesInterface: ns.AddReferenceType(4026, "ServesInterface", "IsServedBy"),
	}
}

// enum returns the data type of an enumeration, and adds it at its first use.
func enum[E model.Enum](t *types) opcua.Type[E] {
	e := E(0).Type()
	typ, added := t.enums[e.Number].(opcua.Type[E])
	if !added {
		typ = opcua.AddEnum[E](t.ns, e.Number, e.Name, e.Values...)
		t.enums[e.Number] = typ
	}
	return typ
}

// object is an instance to which members are added under the model's names.
type object struct {
	*opcua.Object
	*types
}

func (t *types) name(name model.Name) opcua.Name       { return t.ns.Name(string(name)) }
func (t *types) ownName(name model.OwnName) opcua.Name { return t.own.Name(string(name)) }

func (o object) child(name model.Name, typ opcua.ObjectType) object {
	return object{o.AddObject(o.name(name), typ), o.types}
}

func variable[T any](o object, name model.Name, typ opcua.Type[T]) *opcua.Variable[T] {
	var zero T
	return opcua.AddVariable(o.Object, o.name(name), typ, zero)
}

func property[T any](o object, name model.Name, typ opcua.Type[T], value T) *opcua.Variable[T] {
	return opcua.AddProperty(o.Object, o.name(name), typ, value)
}

// pending adds a variable that has a bad status until it is set.
func pending[T any](o object, name model.Name, typ opcua.Type[T]) *opcua.Variable[T] {
	return opcua.AddPendingVariable(o.Object, o.name(name), typ)
}

func pendingProperty[T any](o object, name model.Name, typ opcua.Type[T]) *opcua.Variable[T] {
	return opcua.AddPendingProperty(o.Object, o.name(name), typ)
}

// unknowable adds a property that the model demands, and for which the point has no value.
func unknowable[T any](o object, name model.Name, typ opcua.Type[T]) {
	pendingProperty(o, name, typ).Clear(ua.StatusBadNoData)
}

// state adds a variable of an enumeration, which is unknown at first.
func state[E model.Enum](o object, name model.Name) *opcua.Variable[E] {
	return variable(o, name, enum[E](o.types))
}
