package opcua_test

import (
	"bytes"
	"io"
	"net"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
)

const megabyte = 1 << 20

// halting is a client's socket that, once it has a limit, sends only that many more bytes.
type halting struct {
	net.Conn
	left *int
}

func (h *halting) Write(b []byte) (int, error) {
	if h.left == nil {
		return h.Conn.Write(b)
	}
	n := min(len(b), *h.left)
	*h.left -= n
	if n > 0 {
		_, _ = h.Conn.Write(b[:n])
	}
	return len(b), nil
}

// SetWriteDeadline sets none, so that the client waits for as long as the server makes it.
func (*halting) SetWriteDeadline(time.Time) error { return nil }

// piped is a session over a pipe, with the journal open.
type piped struct {
	socket  *halting
	channel *wire.Channel
	token   *ua.NodeID
	handle  uint32
}

func journalCall(method uint32, inputs ...any) *ua.CallRequest {
	return &ua.CallRequest{MethodsToCall: []*ua.CallMethodRequest{callRequest(node("Journal"), ua.NewNumericNodeID(0, method), inputs...)}}
}

func (p *piped) call(method uint32, inputs ...any) *ua.CallMethodResult {
	return must(ask[ua.CallResponse](p.channel, p.token, journalCall(method, inputs...))).Results[0]
}

func (p *piped) fetch(size int32) int {
	return len(p.call(id.FileType_Read, p.handle, size).OutputArguments[0].ByteString())
}

// monitorWithFilterOf subscribes to events with a filter of about so many bytes.
func (p *piped) monitorWithFilterOf(bytes int) ua.StatusCode {
	subscription := must(ask[ua.CreateSubscriptionResponse](p.channel, p.token, &ua.CreateSubscriptionRequest{RequestedLifetimeCount: 10_000}))
	filter := &ua.EventFilter{WhereClause: new(ua.ContentFilter), SelectClauses: []*ua.SimpleAttributeOperand{{
		TypeDefinitionID: ua.NewNumericNodeID(0, id.BaseEventType), AttributeID: ua.AttributeIDValue,
		BrowsePath: []*ua.QualifiedName{{Name: strings.Repeat("x", bytes)}},
	}}}
	return must(ask[ua.CreateMonitoredItemsResponse](p.channel, p.token, &ua.CreateMonitoredItemsRequest{
		SubscriptionID: subscription.SubscriptionID,
		ItemsToCreate: []*ua.MonitoredItemCreateRequest{{
			ItemToMonitor:       &ua.ReadValueID{NodeID: ua.NewNumericNodeID(0, id.Server), AttributeID: ua.AttributeIDEventNotifier, DataEncoding: new(ua.QualifiedName)},
			RequestedParameters: &ua.MonitoringParameters{Filter: ua.NewExtensionObject(filter)},
		}},
	})).Results[0].StatusCode
}

// withPipes serves a journal of 8 MiB in virtual time.
func withPipes(t *testing.T, test func(t *testing.T, dial func(*certs.Identity, time.Duration) *piped)) {
	s, content := newSite(t), make([]byte, 8*megabyte)
	synctest.Test(t, func(t *testing.T) {
		space, listener := opcua.NewSpace(), make(pipes)
		space.Objects().AddDownload(opcua.LocalName("Journal"), opcua.Download{
			Role: opcua.ReadOnly, Size: func() int64 { return int64(len(content)) },
			Open: func(*opcua.Call) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(content)), nil },
		})
		server := must(opcua.NewServer(space, opcua.Options{Files: s.files}))
		go func() { _ = server.Serve(t.Context(), listener) }()
		var sockets []net.Conn
		test(t, func(identity *certs.Identity, timeout time.Duration) *piped {
			near, far := net.Pipe()
			listener <- far
			sockets = append(sockets, near)
			p := &piped{socket: &halting{Conn: near}}
			p.channel = must(s.channelOn(wire.NewConn(p.socket), identity, wire.Policies[0]))
			p.token = must(openSession(p.channel, identity, timeout))
			p.handle = p.call(id.FileType_Open, modeRead).OutputArguments[0].Value().(uint32)
			return p
		})
		for _, socket := range sockets {
			_ = socket.Close()
		}
		time.Sleep(time.Hour) // for the kept sessions to end
	})
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestStalledViewersHoldLittleAndStarveNobody(t *testing.T) {
	viewer, mdm := reader("viewer"), maintainer("mdm")
	for name, stall := range map[string]func(*piped){
		"in a large answer": func(p *piped) {
			request := journalCall(id.FileType_Read, p.handle, int32(megabyte))
			request.MethodsToCall = append(request.MethodsToCall, request.MethodsToCall[0])
			_ = send(p.channel, p.token, 1, request)
		},
		"in a large request": func(p *piped) {
			p.socket.left = new(240_000)
			_ = send(p.channel, p.token, 1, journalCall(id.FileType_Read, make([]byte, 250_000)))
		},
		"behind requests that decode to much": func(p *piped) {
			for range 4 {
				_ = send(p.channel, p.token, 1, journalCall(id.FileType_Read, make([]string, 60_000)))
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			withPipes(t, func(t *testing.T, dial func(*certs.Identity, time.Duration) *piped) {
				var stalled []*piped
				for range 15 {
					stalled = append(stalled, dial(viewer, time.Minute))
				}
				before, start := liveHeap(), time.Now()
				for _, p := range stalled {
					go stall(p)
					synctest.Wait()
				}
				// The requests that the clients cannot get rid of are on this heap too.
				if grown := liveHeap() - before; grown > 16*megabyte {
					t.Errorf("the heap has grown by %d bytes", grown)
				}

				equal(t, dial(viewer, time.Minute).fetch(64<<10), 64<<10)
				p := dial(mdm, time.Minute)
				equal(t, p.fetch(megabyte), megabyte)
				equal(t, p.call(id.FileType_Write, p.handle, make([]byte, 2_000_000)).StatusCode, ua.StatusBadInvalidState)
				equal(t, time.Since(start), 0)
			})
		})
	}
}

func TestWaitingForMemoryIsNotSilence(t *testing.T) {
	viewer := reader("viewer")
	withPipes(t, func(t *testing.T, dial func(*certs.Identity, time.Duration) *piped) {
		for range 15 {
			p := dial(viewer, time.Minute)
			p.socket.left = new(240_000)
			go func() { _ = send(p.channel, p.token, 1, journalCall(id.FileType_Read, make([]byte, 250_000))) }()
			synctest.Wait()
		}
		start := time.Now()
		equal(t, dial(viewer, 10*time.Second).fetch(megabyte), megabyte)
		if waited := time.Since(start); waited < time.Minute {
			t.Errorf("it was served after %v, before the others were dropped", waited)
		}
	})
}

func TestViewersSubscriptionsLeaveRoomForEveryMaintainer(t *testing.T) {
	viewer, mdm := reader("viewer"), maintainer("mdm")
	withPipes(t, func(t *testing.T, dial func(*certs.Identity, time.Duration) *piped) {
		var last ua.StatusCode
		for range 16 {
			p := dial(viewer, time.Minute)
			_ = p.monitorWithFilterOf(200_000)
			last = p.monitorWithFilterOf(200_000)
		}
		equal(t, last, ua.StatusBadOutOfMemory)
		for range 8 {
			equal(t, dial(mdm, time.Minute).monitorWithFilterOf(200_000), ua.StatusOK)
		}
	})
}
