package opcua

import (
	"cmp"
	"crypto/x509"
	"slices"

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
	return &ua.GetEndpointsResponse{Endpoints: r.endpoints(r.server.fresh().Identity.Chain, q.EndpointURL)}, nil
}

func (r *request) findServers(q *ua.FindServersRequest) (ua.Response, error) {
	us := r.describe(r.server.fresh().Identity.Chain[0], q.EndpointURL)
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
