package opcua

import (
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// standardType is a type of namespace 0. The tables list a supertype before its subtypes.
type standardType struct {
	number, super uint32
	name          string
	abstract      bool
	inverseName   string
}

var standardTypes = []struct {
	class  ua.NodeClass
	folder uint32
	name   string
	types  []standardType
}{
	{ua.NodeClassReferenceType, id.ReferenceTypesFolder, "ReferenceTypes", []standardType{
		{id.References, 0, "References", true, ""},
		{id.NonHierarchicalReferences, id.References, "NonHierarchicalReferences", true, ""},
		{id.HierarchicalReferences, id.References, "HierarchicalReferences", true, "InverseHierarchicalReferences"},
		{id.HasChild, id.HierarchicalReferences, "HasChild", true, "ChildOf"},
		{id.Organizes, id.HierarchicalReferences, "Organizes", false, "OrganizedBy"},
		{id.HasEventSource, id.HierarchicalReferences, "HasEventSource", false, "EventSourceOf"},
		{id.HasNotifier, id.HasEventSource, "HasNotifier", false, "NotifierOf"},
		{id.Aggregates, id.HasChild, "Aggregates", true, "AggregatedBy"},
		{id.HasSubtype, id.HasChild, "HasSubtype", false, "SubtypeOf"},
		{id.HasProperty, id.Aggregates, "HasProperty", false, "PropertyOf"},
		{id.HasComponent, id.Aggregates, "HasComponent", false, "ComponentOf"},
		{id.HasTypeDefinition, id.NonHierarchicalReferences, "HasTypeDefinition", false, "TypeDefinitionOf"},
		{id.HasModellingRule, id.NonHierarchicalReferences, "HasModellingRule", false, "ModellingRuleOf"},
		{id.HasEncoding, id.NonHierarchicalReferences, "HasEncoding", false, "EncodingOf"},
		{id.HasDescription, id.NonHierarchicalReferences, "HasDescription", false, "DescriptionOf"},
		{id.GeneratesEvent, id.NonHierarchicalReferences, "GeneratesEvent", false, "GeneratedBy"},
		{id.HasInterface, id.NonHierarchicalReferences, "HasInterface", false, "InterfaceOf"},
	}},
	{ua.NodeClassObjectType, id.ObjectTypesFolder, "ObjectTypes", []standardType{
		{number: id.BaseObjectType, name: "BaseObjectType"},
		{number: id.FolderType, super: id.BaseObjectType, name: "FolderType"},
		{number: id.ServerType, super: id.BaseObjectType, name: "ServerType"},
		{number: id.ServerCapabilitiesType, super: id.BaseObjectType, name: "ServerCapabilitiesType"},
		{number: id.OperationLimitsType, super: id.FolderType, name: "OperationLimitsType"},
		{number: id.ServerDiagnosticsType, super: id.BaseObjectType, name: "ServerDiagnosticsType"},
		{number: id.SessionsDiagnosticsSummaryType, super: id.BaseObjectType, name: "SessionsDiagnosticsSummaryType"},
		{number: id.VendorServerInfoType, super: id.BaseObjectType, name: "VendorServerInfoType"},
		{number: id.ServerRedundancyType, super: id.BaseObjectType, name: "ServerRedundancyType"},
		{number: id.NamespacesType, super: id.BaseObjectType, name: "NamespacesType"},
		{number: id.NamespaceMetadataType, super: id.BaseObjectType, name: "NamespaceMetadataType"},
		{number: id.ModellingRuleType, super: id.BaseObjectType, name: "ModellingRuleType"},
		{number: id.BaseInterfaceType, super: id.BaseObjectType, name: "BaseInterfaceType", abstract: true},
		{number: id.FileType, super: id.BaseObjectType, name: "FileType"},
		{number: id.BaseEventType, super: id.BaseObjectType, name: "BaseEventType", abstract: true},
		{number: id.EventQueueOverflowEventType, super: id.BaseEventType, name: "EventQueueOverflowEventType", abstract: true},
	}},
	{ua.NodeClassVariableType, id.VariableTypesFolder, "VariableTypes", []standardType{
		{number: id.BaseVariableType, name: "BaseVariableType", abstract: true},
		{number: id.BaseDataVariableType, super: id.BaseVariableType, name: "BaseDataVariableType"},
		{number: id.PropertyType, super: id.BaseVariableType, name: "PropertyType"},
		{number: id.ServerStatusType, super: id.BaseDataVariableType, name: "ServerStatusType"},
		{number: id.ServerDiagnosticsSummaryType, super: id.BaseDataVariableType, name: "ServerDiagnosticsSummaryType"},
		{number: id.SubscriptionDiagnosticsArrayType, super: id.BaseDataVariableType, name: "SubscriptionDiagnosticsArrayType"},
		{number: id.SessionDiagnosticsArrayType, super: id.BaseDataVariableType, name: "SessionDiagnosticsArrayType"},
		{number: id.SessionSecurityDiagnosticsArrayType, super: id.BaseDataVariableType, name: "SessionSecurityDiagnosticsArrayType"},
		{number: id.BuildInfoType, super: id.BaseDataVariableType, name: "BuildInfoType"},
	}},
	{ua.NodeClassDataType, id.DataTypesFolder, "DataTypes", []standardType{
		{number: id.BaseDataType, name: "BaseDataType", abstract: true},
		{number: id.Number, super: id.BaseDataType, name: "Number", abstract: true},
		{number: id.Integer, super: id.Number, name: "Integer", abstract: true},
		{number: id.UInteger, super: id.Number, name: "UInteger", abstract: true},
		{number: id.Enumeration, super: id.BaseDataType, name: "Enumeration", abstract: true},
		{number: id.Structure, super: id.BaseDataType, name: "Structure", abstract: true},
		{number: id.Boolean, super: id.BaseDataType, name: "Boolean"},
		{number: id.Byte, super: id.UInteger, name: "Byte"},
		{number: id.UInt16, super: id.UInteger, name: "UInt16"},
		{number: id.UInt32, super: id.UInteger, name: "UInt32"},
		{number: id.UInt64, super: id.UInteger, name: "UInt64"},
		{number: id.Int32, super: id.Integer, name: "Int32"},
		{number: id.Float, super: id.Number, name: "Float"},
		{number: id.Double, super: id.Number, name: "Double"},
		{number: id.Duration, super: id.Double, name: "Duration"},
		{number: id.String, super: id.BaseDataType, name: "String"},
		{number: id.LocaleID, super: id.String, name: "LocaleId"},
		{number: id.DateTime, super: id.BaseDataType, name: "DateTime"},
		{number: id.UtcTime, super: id.DateTime, name: "UtcTime"},
		{number: id.ByteString, super: id.BaseDataType, name: "ByteString"},
		{number: id.NodeID, super: id.BaseDataType, name: "NodeId"},
		{number: id.LocalizedText, super: id.BaseDataType, name: "LocalizedText"},
		{number: id.Argument, super: id.Structure, name: "Argument"},
		{number: id.BuildInfo, super: id.Structure, name: "BuildInfo"},
		{number: id.ServerStatusDataType, super: id.Structure, name: "ServerStatusDataType"},
		{number: id.SignedSoftwareCertificate, super: id.Structure, name: "SignedSoftwareCertificate"},
		{number: id.ServerDiagnosticsSummaryDataType, super: id.Structure, name: "ServerDiagnosticsSummaryDataType"},
		{number: id.SubscriptionDiagnosticsDataType, super: id.Structure, name: "SubscriptionDiagnosticsDataType"},
		{number: id.SessionDiagnosticsDataType, super: id.Structure, name: "SessionDiagnosticsDataType"},
		{number: id.SessionSecurityDiagnosticsDataType, super: id.Structure, name: "SessionSecurityDiagnosticsDataType"},
		{number: id.NumericRange, super: id.String, name: "NumericRange"},
		{number: id.IDType, super: id.Enumeration, name: "IdType"},
		{number: id.RedundancySupport, super: id.Enumeration, name: "RedundancySupport"},
		{number: id.ServerState, super: id.Enumeration, name: "ServerState"},
	}},
}

// standardMember is a variable of namespace 0.
type standardMember struct {
	number   uint32
	name     string
	dataType uint32
	value    any // a func() any is computed when it is read, and a status code stands for no value
}

var baseEventFields = []standardMember{
	{id.BaseEventType_EventID, "EventId", id.ByteString, nil},
	{id.BaseEventType_EventType, "EventType", id.NodeID, nil},
	{id.BaseEventType_SourceNode, "SourceNode", id.NodeID, nil},
	{id.BaseEventType_SourceName, "SourceName", id.String, nil},
	{id.BaseEventType_Time, "Time", id.UtcTime, nil},
	{id.BaseEventType_ReceiveTime, "ReceiveTime", id.UtcTime, nil},
	{id.BaseEventType_Message, "Message", id.LocalizedText, nil},
	{id.BaseEventType_Severity, "Severity", id.UInt16, nil},
}

// addStandardNodes adds the part of namespace 0 that our nodes refer to or generic clients look for.
func (s *Space) addStandardNodes() {
	// The types first, since references are made of them.
	for _, group := range standardTypes {
		for _, t := range group.types {
			s.nodes[standard(t.number)] = &node{
				id: standard(t.number), class: group.class, name: Name{text: t.name}, parent: s.nodes[standard(t.super)],
				abstract: t.abstract, inverseName: t.inverseName, dataType: standard(id.BaseDataType),
			}
		}
	}
	s.addStandardObject(id.RootFolder, 0, "Root", id.FolderType)
	s.addStandardObject(id.ObjectsFolder, id.RootFolder, "Objects", id.FolderType)
	s.addStandardObject(id.TypesFolder, id.RootFolder, "Types", id.FolderType)
	s.addStandardObject(id.ViewsFolder, id.RootFolder, "Views", id.FolderType)
	s.addStandardObject(id.Server, id.ObjectsFolder, "Server", id.ServerType).notifier = true
	organizes, hasSubtype := s.nodes[standard(id.Organizes)], s.nodes[standard(id.HasSubtype)]
	for _, group := range standardTypes {
		folder := s.addStandardObject(group.folder, id.TypesFolder, group.name, id.FolderType)
		link(folder, organizes, s.nodes[standard(group.types[0].number)])
		for _, t := range group.types[1:] {
			link(s.nodes[standard(t.super)], hasSubtype, s.nodes[standard(t.number)])
		}
	}
	link(s.addStandardObject(id.EventTypesFolder, id.TypesFolder, "EventTypes", id.FolderType), organizes, s.nodes[standard(id.BaseEventType)])
	s.addMembers(s.addProperty, id.BaseEventType, baseEventFields...)
	s.nodes[standard(id.ServerState)].enumerate("Running", "Failed", "NoConfiguration", "Suspended", "Shutdown", "Test", "CommunicationFault", "Unknown")
	s.nodes[standard(id.IDType)].enumerate("Numeric", "String", "Guid", "Opaque")
	s.nodes[standard(id.RedundancySupport)].enumerate("None", "Cold", "Warm", "Hot", "Transparent", "HotAndMirrored")
	s.addStandardObject(id.Server_Namespaces, id.Server, "Namespaces", id.NamespacesType)
	s.addStandardObject(id.ModellingRule_Mandatory, 0, "Mandatory", id.ModellingRuleType)
	for _, m := range fileMethods {
		s.addMethod(&node{id: standard(m.number), parent: s.nodes[standard(id.FileType)], name: Name{text: m.name}, method: &Method{In: m.in, Out: m.out}})
	}
}

func (s *Space) addStandardObject(number, parent uint32, name string, definition uint32) *node {
	n := &node{id: standard(number), class: ua.NodeClassObject, name: Name{text: name}, parent: s.find(standard(parent))}
	if n.parent != nil && n.parent.definition.id != standard(id.FolderType) {
		return s.add(n, id.HasComponent, definition)
	}
	return s.add(n, id.Organizes, definition)
}

// variableTypes gives the type of the variables that hold a structure, by its data type.
var variableTypes = map[uint32]struct {
	number uint32
	array  bool
}{
	id.ServerStatusDataType:               {id.ServerStatusType, false},
	id.BuildInfo:                          {id.BuildInfoType, false},
	id.ServerDiagnosticsSummaryDataType:   {id.ServerDiagnosticsSummaryType, false},
	id.SubscriptionDiagnosticsDataType:    {id.SubscriptionDiagnosticsArrayType, true},
	id.SessionDiagnosticsDataType:         {id.SessionDiagnosticsArrayType, true},
	id.SessionSecurityDiagnosticsDataType: {id.SessionSecurityDiagnosticsArrayType, true},
}

func (s *Space) addMembers(add func(*node, any) *node, parent uint32, members ...standardMember) {
	for _, m := range members {
		n := &node{id: standard(m.number), parent: s.find(standard(parent)), name: Name{text: m.name}, dataType: standard(m.dataType)}
		value := m.value
		if compute, ok := value.(func() any); ok {
			n.compute, value = compute, compute()
		}
		switch value.(type) {
		case []string, []*ua.ExtensionObject:
			n.array = true
		}
		if typ, special := variableTypes[m.dataType]; special {
			n.definition, n.array = s.find(standard(typ.number)), typ.array
		}
		add(n, value)
	}
}
