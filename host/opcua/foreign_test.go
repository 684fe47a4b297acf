package opcua_test

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"testing"

	gopcua "github.com/gopcua/opcua"
	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// gopcua's client has a secure channel of its own, so it checks ours.
func TestForeignClient(t *testing.T) {
	s := newSite(t)
	key := must(rsa.GenerateKey(rand.Reader, 3072)) // takes a second byte of padding size
	identity := issue(siteCA(), application("foreign"), key)
	endpoints := must(gopcua.GetEndpoints(t.Context(), "opc.tcp://"+s.address))
	connect := func(endpoint *ua.EndpointDescription) (*gopcua.Client, error) {
		c := must(gopcua.NewClient(endpoint.EndpointURL, gopcua.SecurityFromEndpoint(endpoint, ua.UserTokenTypeAnonymous),
			gopcua.Certificate(identity.Chain[0].Raw), gopcua.PrivateKey(identity.Key), gopcua.AutoReconnect(false), gopcua.RequestTimeout(patience)))
		return c, c.Connect(t.Context())
	}
	for _, endpoint := range endpoints {
		c, err := connect(endpoint)
		s.ok(err)
		call := func(method uint32, inputs ...any) []*ua.Variant {
			result := must(c.Call(t.Context(), callRequest(packageNode, ua.NewNumericNodeID(0, method), inputs...)))
			equal(t, result.StatusCode, ua.StatusOK)
			return result.OutputArguments
		}
		data := make([]byte, 1<<20)
		must(rand.Read(data))
		handle := call(id.FileType_Open, modeWrite|modeErase)[0].Value()
		call(id.FileType_Write, handle, data)
		call(id.FileType_Close, handle)
		equal(t, bytes.Equal(receive(t, s.completed), data), true)
		equal(t, must(c.Node(ua.NewNumericNodeID(0, id.Server_ServerStatus)).Value(t.Context())).ExtensionObject().Value.(*ua.ServerStatusDataType).BuildInfo.SoftwareVersion, "1.2.3")
		s.ok(c.Close(t.Context()))
	}
	endpoints[1].SecurityMode = ua.MessageSecurityModeSign
	if _, err := connect(endpoints[1]); err == nil {
		t.Fatal("the mode Sign was accepted")
	}
	s.fails(receive(t, s.refusals).Err, ua.StatusBadSecurityModeRejected)
}
