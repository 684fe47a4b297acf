package opcua

import (
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// addServerObject adds the members that ServerType makes mandatory (OPC 10000-5, 6.3.1), and the limits.
func (s *Server) addServerObject(version string) {
	space, start := s.space, time.Now()
	build := &ua.BuildInfo{ProductURI: productURI, ProductName: productName, SoftwareVersion: version}
	status := func() any {
		return ua.NewExtensionObject(&ua.ServerStatusDataType{StartTime: start, CurrentTime: time.Now(), BuildInfo: build, ShutdownReason: new(ua.LocalizedText)})
	}
	namespaces := func() any {
		space.mu.RLock()
		defer space.mu.RUnlock()
		return append([]string{StandardNamespace, s.uri()}, space.namespaces...)
	}
	space.addMembers(space.addProperty, id.Server,
		standardMember{id.Server_ServerArray, "ServerArray", id.String, func() any { return []string{s.uri()} }},
		standardMember{id.Server_NamespaceArray, "NamespaceArray", id.String, namespaces},
		standardMember{id.Server_ServiceLevel, "ServiceLevel", id.Byte, uint8(255)},
		standardMember{id.Server_Auditing, "Auditing", id.Boolean, false})
	space.addMembers(space.addComponent, id.Server, standardMember{id.Server_ServerStatus, "ServerStatus", id.ServerStatusDataType, status})
	space.addMembers(space.addComponent, id.Server_ServerStatus,
		standardMember{id.Server_ServerStatus_StartTime, "StartTime", id.UtcTime, start},
		standardMember{id.Server_ServerStatus_CurrentTime, "CurrentTime", id.UtcTime, func() any { return time.Now() }},
		standardMember{id.Server_ServerStatus_State, "State", id.ServerState, int32(ua.ServerStateRunning)},
		standardMember{id.Server_ServerStatus_BuildInfo, "BuildInfo", id.BuildInfo, ua.NewExtensionObject(build)},
		standardMember{id.Server_ServerStatus_SecondsTillShutdown, "SecondsTillShutdown", id.UInt32, uint32(0)},
		standardMember{id.Server_ServerStatus_ShutdownReason, "ShutdownReason", id.LocalizedText, new(ua.LocalizedText)})
	space.addMembers(space.addComponent, id.Server_ServerStatus_BuildInfo,
		standardMember{id.Server_ServerStatus_BuildInfo_ProductURI, "ProductUri", id.String, productURI},
		standardMember{id.Server_ServerStatus_BuildInfo_ManufacturerName, "ManufacturerName", id.String, ""},
		standardMember{id.Server_ServerStatus_BuildInfo_ProductName, "ProductName", id.String, productName},
		standardMember{id.Server_ServerStatus_BuildInfo_SoftwareVersion, "SoftwareVersion", id.String, version},
		standardMember{id.Server_ServerStatus_BuildInfo_BuildNumber, "BuildNumber", id.String, ""},
		standardMember{id.Server_ServerStatus_BuildInfo_BuildDate, "BuildDate", id.UtcTime, time.Time{}})
	space.addCapabilities()
	space.addDiagnostics()
	space.addStandardObject(id.Server_VendorServerInfo, id.Server, "VendorServerInfo", id.VendorServerInfoType)
	space.addStandardObject(id.Server_ServerRedundancy, id.Server, "ServerRedundancy", id.ServerRedundancyType)
	space.addMembers(space.addProperty, id.Server_ServerRedundancy,
		standardMember{id.Server_ServerRedundancy_RedundancySupport, "RedundancySupport", id.RedundancySupport, int32(ua.RedundancySupportNone)})
}

func (s *Space) addCapabilities() {
	s.addStandardObject(id.Server_ServerCapabilities, id.Server, "ServerCapabilities", id.ServerCapabilitiesType)
	s.addMembers(s.addProperty, id.Server_ServerCapabilities,
		standardMember{id.Server_ServerCapabilities_ServerProfileArray, "ServerProfileArray", id.String, []string{}},
		standardMember{id.Server_ServerCapabilities_LocaleIDArray, "LocaleIdArray", id.LocaleID, []string{"en"}},
		standardMember{id.Server_ServerCapabilities_MinSupportedSampleRate, "MinSupportedSampleRate", id.Duration, 0.0},
		standardMember{id.Server_ServerCapabilities_MaxBrowseContinuationPoints, "MaxBrowseContinuationPoints", id.UInt16, uint16(maxContinuationPoints)},
		standardMember{id.Server_ServerCapabilities_MaxQueryContinuationPoints, "MaxQueryContinuationPoints", id.UInt16, uint16(0)},
		standardMember{id.Server_ServerCapabilities_MaxHistoryContinuationPoints, "MaxHistoryContinuationPoints", id.UInt16, uint16(0)},
		standardMember{id.Server_ServerCapabilities_SoftwareCertificates, "SoftwareCertificates", id.SignedSoftwareCertificate, []*ua.ExtensionObject{}},
		standardMember{id.Server_ServerCapabilities_MaxArrayLength, "MaxArrayLength", id.UInt32, uint32(wire.MaxArrayLength)},
		standardMember{id.Server_ServerCapabilities_MaxStringLength, "MaxStringLength", id.UInt32, uint32(maxByteString)},
		standardMember{id.Server_ServerCapabilities_MaxByteStringLength, "MaxByteStringLength", id.UInt32, uint32(maxByteString)})
	s.addStandardObject(id.Server_ServerCapabilities_AggregateFunctions, id.Server_ServerCapabilities, "AggregateFunctions", id.FolderType)
	rules := s.addStandardObject(id.Server_ServerCapabilities_ModellingRules, id.Server_ServerCapabilities, "ModellingRules", id.FolderType)
	s.link(rules, s.find(standard(id.Organizes)), s.find(standard(id.ModellingRule_Mandatory)))
	s.addStandardObject(id.Server_ServerCapabilities_OperationLimits, id.Server_ServerCapabilities, "OperationLimits", id.OperationLimitsType)
	s.addMembers(s.addProperty, id.Server_ServerCapabilities_OperationLimits,
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead, "MaxNodesPerRead", id.UInt32, uint32(maxOperations)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerMethodCall, "MaxNodesPerMethodCall", id.UInt32, uint32(maxCalls)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRegisterNodes, "MaxNodesPerRegisterNodes", id.UInt32, uint32(maxOperations)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerBrowse, "MaxNodesPerBrowse", id.UInt32, uint32(maxBrowsedNodes)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerTranslateBrowsePathsToNodeIDs, "MaxNodesPerTranslateBrowsePathsToNodeIds", id.UInt32, uint32(maxOperations)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall, "MaxMonitoredItemsPerCall", id.UInt32, uint32(maxOperations)})
}

// addDiagnostics adds the nodes of diagnostics that are switched off: they would tell one client of the others.
func (s *Space) addDiagnostics() {
	off := ua.StatusBadNotReadable
	s.addStandardObject(id.Server_ServerDiagnostics, id.Server, "ServerDiagnostics", id.ServerDiagnosticsType)
	s.addMembers(s.addProperty, id.Server_ServerDiagnostics, standardMember{id.Server_ServerDiagnostics_EnabledFlag, "EnabledFlag", id.Boolean, false})
	s.addMembers(s.addComponent, id.Server_ServerDiagnostics,
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary, "ServerDiagnosticsSummary", id.ServerDiagnosticsSummaryDataType, off},
		standardMember{id.Server_ServerDiagnostics_SubscriptionDiagnosticsArray, "SubscriptionDiagnosticsArray", id.SubscriptionDiagnosticsDataType, off})
	s.addMembers(s.addComponent, id.Server_ServerDiagnostics_ServerDiagnosticsSummary,
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_ServerViewCount, "ServerViewCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_CurrentSessionCount, "CurrentSessionCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_CumulatedSessionCount, "CumulatedSessionCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_SecurityRejectedSessionCount, "SecurityRejectedSessionCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_RejectedSessionCount, "RejectedSessionCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_SessionTimeoutCount, "SessionTimeoutCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_SessionAbortCount, "SessionAbortCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_PublishingIntervalCount, "PublishingIntervalCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_CurrentSubscriptionCount, "CurrentSubscriptionCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_CumulatedSubscriptionCount, "CumulatedSubscriptionCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_SecurityRejectedRequestsCount, "SecurityRejectedRequestsCount", id.UInt32, off},
		standardMember{id.Server_ServerDiagnostics_ServerDiagnosticsSummary_RejectedRequestsCount, "RejectedRequestsCount", id.UInt32, off})
	const sessions = id.Server_ServerDiagnostics_SessionsDiagnosticsSummary
	s.addStandardObject(sessions, id.Server_ServerDiagnostics, "SessionsDiagnosticsSummary", id.SessionsDiagnosticsSummaryType)
	s.addMembers(s.addComponent, sessions,
		standardMember{id.Server_ServerDiagnostics_SessionsDiagnosticsSummary_SessionDiagnosticsArray, "SessionDiagnosticsArray", id.SessionDiagnosticsDataType, off},
		standardMember{id.Server_ServerDiagnostics_SessionsDiagnosticsSummary_SessionSecurityDiagnosticsArray, "SessionSecurityDiagnosticsArray", id.SessionSecurityDiagnosticsDataType, off})
}
