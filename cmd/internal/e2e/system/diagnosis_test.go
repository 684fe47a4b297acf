package system

import (
	"context"
	"path/filepath"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/config"
	"example.org/pointhost/modules"
)

// The paths and numbers in this file are typed from the EULYNX model, not taken from package model.

type viewer struct {
	*uaclient.Client
	t   testing.TB
	ctx context.Context
}

func connectViewer(t testing.TB, s *site.Site) viewer {
	ctx := sitetest.Context(t)
	cfg, err := mdm.LoadConfig(filepath.Join(s.Dir, "viewer.yaml"))
	must(t, err)
	client, err := uaclient.Dial(ctx, cfg.Endpoint, cfg.Client)
	must(t, err)
	t.Cleanup(func() { _ = client.Close() }) // the point may have gone first
	return viewer{client, t, ctx}
}

// shows waits until each node has its value.
func shows[T comparable](v viewer, want map[string]T) {
	v.t.Helper()
	for path, value := range want {
		for {
			got, err := uaclient.ReadAs[T](v.ctx, v.Client, uaclient.Node(path))
			if err != nil {
				v.t.Fatalf("%s does not become %v: %v", path, value, err)
			}
			if got == value {
				break
			}
			time.Sleep(10 * time.Millisecond)
		}
	}
}

func (v viewer) wantEvent(events *uaclient.Subscription, typ uint32, fields map[string]any) {
	v.t.Helper()
	n, err := events.Next(v.ctx)
	must(v.t, err)
	for name, want := range fields {
		if got := n.Event.Fields[name]; got != want || n.Event.Type.IntID() != typ {
			v.t.Errorf("%s is %v, want %v in an event of type %d: %+v", name, got, want, typ, n.Event)
		}
	}
}

func TestSDIShowsWhatThePointDoes(t *testing.T) {
	t.Parallel()
	point := config.DefaultPoint()
	point.Machines, point.MaxOperationMillis = 2, 3000
	s := sitetest.New(t, site.Options{Point: point})
	d, eil, v := sitetest.Point(t, s), sitetest.Interlocking(t, s, interlocking.Options{}), connectViewer(t, s)
	events, err := v.Subscribe(v.ctx)
	must(t, err)
	name := func(text string) *ua.QualifiedName { return v.Name("http://twin.eulynx.eu/generic", text) }
	must(t, events.MonitorEvents(v.ctx, nil, name("CommandedPosition"), name("FailureReason"), name("IsEndPositionReached"), name("EventNotification"), name("Error")))

	must(t, eil.WaitEstablished(v.ctx))
	must(t, eil.Throw(v.ctx, abi.Left))
	v.wantEvent(events, 1123, map[string]any{"CommandedPosition": int32(1), "FailureReason": int32(0), "IsEndPositionReached": true})
	shows(v, map[string]int32{
		"Point.OperationStatus": 6, "Point.StatusTechnical": 1, "Point.Position": 1, "Point.PositionDegraded": 3,
		"Point.LastCommandedPosition": 1, "Point.MovementStatus": 3, "Point.AggregateAbleToMoveStatus": 0,
		"Point.PointMachine2.Position": 1, "Point.PointMachine2.MachineType": 3,
		"SCP.ScpConnectionStatus": 3, "SCP.SCI_PDI.Connectionstatus": 5, "SCP.TransportChannelRasta2.Status": 3,
	})

	must(t, eil.Cut(2))
	d.Track().SetObstructed(true)
	must(t, eil.Move(abi.Right))
	v.wantEvent(events, 1123, map[string]any{"CommandedPosition": int32(2), "FailureReason": int32(1), "IsEndPositionReached": false})
	shows(v, map[string]int32{"Point.Position": 3, "Point.StatusTechnical": 2, "SCP.TransportChannelRasta1.Status": 3, "SCP.TransportChannelRasta2.Status": 4})

	must(t, eil.SendRaw([]byte{0x40}))
	v.wantEvent(events, 1253, map[string]any{"EventNotification": int32(7), "Error": int32(8)})
	must(t, connectMDM(t, s).Preload(v.ctx, variant(t, s, modules.C(), 1)))
	shows(v, map[string]int32{"OpcUaServer.SMI.logic.ActivationState": 2})

	d.Track().SetVoltageLost(true)
	shows(v, map[string]int32{"Point.OperationStatus": 0, "Point.Position": 0, "Point.PointMachine1.Position": 0, "Point.StatusTechnical": 4})

	must(t, d.Stop())
	sitetest.Point(t, s)
	shows(connectViewer(t, s), map[string]uint64{"Point.TurnCounter": 2, "Point.PointMachine1.TurnCounter": 2, "Point.PointMachine2.TurnCounter": 0})
}
