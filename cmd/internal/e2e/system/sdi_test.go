package system

import (
	"context"
	"io"
	"net"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// valve relays connections to a point. Once it is shut, it takes nothing more of what the point sends.
type valve struct {
	net.Listener
	shut atomic.Bool
}

func newValve(t *testing.T, point string) *valve {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { must(t, listener.Close()) })
	v := &valve{Listener: listener}
	go func() {
		for client, err := v.Accept(); err == nil; client, err = v.Accept() {
			go v.relay(t.Context(), client, point)
		}
	}()
	return v
}

func (v *valve) relay(ctx context.Context, client net.Conn, point string) {
	defer func() { _ = client.Close() }()
	server, err := net.Dial("tcp", point)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	go func() { _, _ = io.Copy(server, client) }()
	for buffer := make([]byte, 4096); err == nil && !v.shut.Load(); {
		var n int
		n, err = server.Read(buffer)
		_, _ = client.Write(buffer[:n])
	}
	<-ctx.Done()
}

// subscribeToAll monitors the events, and every variable of the point and its machine.
func subscribeToAll(ctx context.Context, t *testing.T, endpoint string, config uaclient.Config) (*uaclient.Client, *uaclient.Subscription) {
	client, err := uaclient.Dial(ctx, endpoint, config)
	must(t, err)
	t.Cleanup(func() { _ = client.Close() })
	subscription, err := client.Subscribe(ctx)
	must(t, err)
	must(t, subscription.MonitorEvents(ctx, nil))
	for _, parent := range []*ua.NodeID{uaclient.Node("Point"), uaclient.Node("Point", "PointMachine1"), uaclient.Node("SMI", "logic")} {
		children, err := client.Browse(ctx, parent)
		must(t, err)
		for _, child := range children {
			if child.Class == ua.NodeClassVariable {
				must(t, subscription.Monitor(ctx, child.Node))
			}
		}
	}
	return client, subscription
}

// A controller that waited for a client would miss its heartbeats, and lose RaSTA within Tmax.
func TestSlowAndStuckSDIClientsDelayNeitherTheControllerNorSMI(t *testing.T) {
	t.Parallel()
	const throws, floods = 60, 200
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	sitetest.Point(t, s)
	file, err := watch.ReadFile(s.Dir)
	must(t, err)
	viewer, err := file.Load()
	must(t, err)
	v := newValve(t, file.Endpoint)
	_, slow := subscribeToAll(ctx, t, file.Endpoint, viewer.Client)
	stuck, _ := subscribeToAll(ctx, t, v.Addr().String(), viewer.Client)
	_, err = stuck.Call(ctx, uaclient.Node("Point", "Journal"), ua.NewNumericNodeID(0, id.FileType_Open), uint8(1))
	must(t, err)
	point, eil := connectMDM(t, s), sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(ctx))
	connections := eil.Diagnostics().Connections

	// The answers come to over 20 MB, which is more than sockets hold, so the server's write blocks.
	v.shut.Store(true)
	bulky := slices.Repeat([]*ua.NodeID{ua.NewNumericNodeID(0, id.Server_NamespaceArray)}, 1000)
	for range floods {
		brief, cancel := context.WithTimeout(ctx, 10*time.Millisecond)
		_, err := stuck.Read(brief, bulky...)
		if cancel(); err == nil {
			t.Fatal("the stuck client has had an answer")
		}
	}

	for i := range throws {
		must(t, eil.Throw(ctx, abi.Left+abi.Side(i%2)))
	}
	pkg, err := mdm.NewPackage(sitetest.Pack(t, s, signing.Logic, "1.1.0", modules.C()))
	must(t, err)
	swap(ctx, t, point, eil, pkg)
	must(t, eil.Throw(ctx, abi.Left))
	if now := eil.Diagnostics().Connections; now != connections {
		t.Errorf("RaSTA had to connect %d more times", now-connections)
	}

	// The slow client has fetched nothing so far, and still gets every turn.
	for turns := 0; turns <= throws; {
		n, err := slow.Next(ctx)
		must(t, err)
		if n.Event != nil && n.Event.Type.IntID() == 1123 { // PointTurnEventType
			turns++
		}
	}
}
