package opcua

import (
	"cmp"
	"crypto/x509"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

const (
	productName      = "pointhost"
	productURI       = "urn:pointhost"
	transportProfile = "http://opcfoundation.org/UA-Profile/Transport/uatcp-uasc-uabinary"
)

func (r *request) getEndpoints(q *ua.GetEndpointsRequest) (ua.Response, error) {
	r.discovered = true
	if len(q.ProfileURIs) > 0 && !slices.Contains(q.ProfileURIs, transportProfile) {
		return new(ua.GetEndpointsResponse), nil
	}
	return &ua.GetEndpointsResponse{Endpoints: r.endpoints(r.server.fresh().identity.Chain, q.EndpointURL)}, nil
}

func (r *request) findServers(q *ua.FindServersRequest) (ua.Response, error) {
	us := r.describe(r.server.fresh().identity.Chain[0], q.EndpointURL)
	if len(q.ServerURIs) > 0 && !slices.Contains(q.ServerURIs, us.ApplicationURI) {
		return new(ua.FindServersResponse), nil
	}
	return &ua.FindServersResponse{Servers: []*ua.ApplicationDescription{us}}, nil
}

// describe repeats the URL by which the client reached us, which also works through address translation.
func (c *connection) describe(own *x509.Certificate, url string) *ua.ApplicationDescription {
	return &ua.ApplicationDescription{
		ApplicationURI: certs.URI(own), ApplicationName: ua.NewLocalizedText(own.Subject.CommonName), ProductURI: productURI,
		ApplicationType: ua.ApplicationTypeServer, DiscoveryURLs: []string{clip(cmp.Or(url, c.url))},
	}
}

func (c *connection) endpoints(chain []*x509.Certificate, url string) (all []*ua.EndpointDescription) {
	us := c.describe(chain[0], url)
	for i, policy := range wire.Policies {
		all = append(all, &ua.EndpointDescription{
			EndpointURL: us.DiscoveryURLs[0], Server: us, ServerCertificate: wire.Concat(chain), TransportProfileURI: transportProfile,
			SecurityMode: ua.MessageSecurityModeSignAndEncrypt, SecurityPolicyURI: policy, SecurityLevel: uint8(len(wire.Policies) - i),
			UserIdentityTokens: []*ua.UserTokenPolicy{{PolicyID: "anonymous", TokenType: ua.UserTokenTypeAnonymous}},
		})
	}
	return all
}

// addServerObject adds what generic clients read on connecting and to see that the server lives.
func (s *Server) addServerObject(version string) {
	space, start := s.space, time.Now()
	build := &ua.BuildInfo{ProductURI: productURI, ProductName: productName, SoftwareVersion: version}
	status := func() any {
		return ua.NewExtensionObject(&ua.ServerStatusDataType{StartTime: start, CurrentTime: time.Now(), BuildInfo: build, ShutdownReason: new(ua.LocalizedText)})
	}
	namespaces := func() any {
		space.mu.RLock()
		defer space.mu.RUnlock()
		return append([]string{"http://opcfoundation.org/UA/", s.uri()}, space.namespaces...)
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
}

func (s *Space) addCapabilities() {
	s.addStandardObject(id.Server_ServerCapabilities, id.Server, "ServerCapabilities", id.ServerCapabilitiesType)
	s.addMembers(s.addProperty, id.Server_ServerCapabilities,
		standardMember{id.Server_ServerCapabilities_ServerProfileArray, "ServerProfileArray", id.String, []string{}},
		standardMember{id.Server_ServerCapabilities_LocaleIDArray, "LocaleIdArray", id.LocaleID, []string{"en"}},
		standardMember{id.Server_ServerCapabilities_MinSupportedSampleRate, "MinSupportedSampleRate", id.Duration, 0.0},
		standardMember{id.Server_ServerCapabilities_MaxBrowseContinuationPoints, "MaxBrowseContinuationPoints", id.UInt16, uint16(maxContinuationPoints)},
		standardMember{id.Server_ServerCapabilities_MaxArrayLength, "MaxArrayLength", id.UInt32, uint32(wire.MaxArrayLength)},
		standardMember{id.Server_ServerCapabilities_MaxStringLength, "MaxStringLength", id.UInt32, uint32(maxByteString)},
		standardMember{id.Server_ServerCapabilities_MaxByteStringLength, "MaxByteStringLength", id.UInt32, uint32(maxByteString)})
	s.addStandardObject(id.Server_ServerCapabilities_OperationLimits, id.Server_ServerCapabilities, "OperationLimits", id.OperationLimitsType)
	s.addMembers(s.addProperty, id.Server_ServerCapabilities_OperationLimits,
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerRead, "MaxNodesPerRead", id.UInt32, uint32(maxOperations)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerMethodCall, "MaxNodesPerMethodCall", id.UInt32, uint32(maxCalls)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerBrowse, "MaxNodesPerBrowse", id.UInt32, uint32(maxBrowsedNodes)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxNodesPerTranslateBrowsePathsToNodeIDs, "MaxNodesPerTranslateBrowsePathsToNodeIds", id.UInt32, uint32(maxOperations)},
		standardMember{id.Server_ServerCapabilities_OperationLimits_MaxMonitoredItemsPerCall, "MaxMonitoredItemsPerCall", id.UInt32, uint32(maxOperations)})
}
