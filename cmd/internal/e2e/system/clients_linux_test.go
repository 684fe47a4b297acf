package system

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"golang.org/x/sync/errgroup"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
)

// hog is a client that can stop reading.
type hog struct {
	*uaclient.Client
	deaf  atomic.Bool
	nodes []*ua.NodeID // all variables of the point
}

type deafenable struct {
	net.Conn
	deaf *atomic.Bool
}

func (d deafenable) Read(b []byte) (int, error) {
	for d.deaf.Load() {
		time.Sleep(10 * time.Millisecond)
	}
	return d.Conn.Read(b)
}

var journalFile = uaclient.Node("Point", "Journal")

// BenchmarkClients shows how far the proportional memory of a built pointd and its child rises above that of
// the idle point, while sixteen read-only clients do one thing as hard as they may. An iteration is a round of all of them.
// The baseline is sixteen clients that are connected and read one value. Only maintainers may fetch the audit log, so eight of those do that.
func BenchmarkClients(b *testing.B) {
	pointd := os.Getenv("POINTHOST_POINTD") // another build to compare with
	if pointd == "" {
		pointd = sitetest.BuildPointd(b)
	}
	eachModule(b, func(b *testing.B, wasm []byte) {
		for _, load := range []struct {
			name string
			work works
		}{
			{"baseline", works{(*hog).readOne}},
			{"journal", works{(*hog).fetchJournal}},
			{"blocks", works{(*hog).readBlocks}},
			{"requests", works{(*hog).sendMuch}},
			{"answers", works{(*hog).askMuch}},
			{"subscriptions", works{(*hog).subscribe}},
			{"deaf", works{(*hog).stall}},
			{"all", works{(*hog).subscribe, (*hog).fetchJournal, (*hog).sendMuch, (*hog).askMuch, (*hog).stall}},
		} {
			b.Run(load.name, func(b *testing.B) { measureClients(b, pointd, wasm, viewers, load.work) })
		}
		b.Run("audit", func(b *testing.B) { measureClients(b, pointd, wasm, maintainers, works{(*hog).fetchAudit}) })
	})
}

type works []func(*hog, context.Context) error

// crowd is as many clients as a role has places.
type crowd struct {
	config string
	size   int
	fill   func(*testing.B, *site.Site) // the log that they fetch
}

var viewers, maintainers = crowd{"viewer.yaml", 16, fillJournal}, crowd{"mdm.yaml", 8, fillAudit}

func measureClients(b *testing.B, pointd string, wasm []byte, who crowd, all works) {
	s := sitetest.New(b, site.Options{Logic: wasm, ThrowTime: time.Microsecond})
	who.fill(b, s)
	pid := sitetest.StartPointd(b, pointd, s).Pid
	eil := sitetest.Interlocking(b, s, interlocking.Options{})
	must(b, eil.WaitEstablished(b.Context()))
	time.Sleep(5 * time.Second) // until the garbage of the start has been given back
	idle := usageOf(b, pid).MB

	hogs, peak, side := connectHogs(b, s, who), 0.0, abi.Left
	for b.Loop() {
		round, ctx := errgroup.WithContext(b.Context())
		for i, h := range hogs {
			round.Go(func() error {
				for step := range all {
					if err := all[(i+step)%len(all)](h, ctx); err != nil {
						return err
					}
				}
				return nil
			})
		}
		ended := make(chan error, 1)
		go func() { ended <- round.Wait() }()
		for last := false; !last; {
			last = len(ended) > 0
			must(b, eil.Throw(b.Context(), side)) // for the queues
			side = side.Opposite()
			time.Sleep(10 * time.Millisecond)
			peak = max(peak, usageOf(b, pid).MB)
		}
		must(b, <-ended)
	}
	b.ReportMetric(idle, "idle-MB")
	b.ReportMetric(peak-idle, "added-MB")
}

func fillJournal(b *testing.B, s *site.Site) {
	dir := filepath.Join(s.Dir, "store", "journal")
	must(b, os.MkdirAll(dir, 0o750))
	for i := range 7 {
		must(b, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%010d.journal", i+1)), make([]byte, 1_000_000), 0o640))
	}
}

func fillAudit(b *testing.B, s *site.Site) {
	dir := filepath.Join(s.Dir, "store", "audit")
	must(b, os.MkdirAll(dir, 0o750))
	number := 0
	for _, outcome := range []string{"done", "refused", "denied"} {
		for _, suffix := range []string{".old.jsonl", ".jsonl"} {
			var lines []byte
			for len(lines) < 250_000 {
				number++
				lines = fmt.Appendf(lines, `{"format":1,"number":%d,"time":"2026-03-01T02:10:04Z","outcome":%q,"action":"Activate","who":"%0100d"}`+"\n", number, outcome, number)
			}
			must(b, os.WriteFile(filepath.Join(dir, outcome+suffix), lines, 0o640))
		}
	}
}

func connectHogs(b *testing.B, s *site.Site, who crowd) (hogs []*hog) {
	cfg, err := mdm.LoadConfig(filepath.Join(s.Dir, who.config))
	must(b, err)
	for range who.size {
		h, config := new(hog), cfg.Client
		config.Dial = func(ctx context.Context, network, address string) (net.Conn, error) {
			socket, err := new(net.Dialer).DialContext(ctx, network, address)
			return deafenable{socket, &h.deaf}, err
		}
		h.Client, err = uaclient.Dial(b.Context(), cfg.Endpoint, config)
		must(b, err)
		b.Cleanup(func() { _ = h.Close() })
		hogs = append(hogs, h)
	}
	nodes := variablesBelow(b, hogs[0].Client, nil)
	for _, h := range hogs {
		h.nodes = nodes
	}
	return hogs
}

func variablesBelow(b *testing.B, c *uaclient.Client, node *ua.NodeID) (found []*ua.NodeID) {
	references, err := c.Browse(b.Context(), node)
	must(b, err)
	for _, r := range references {
		if r.Class == ua.NodeClassVariable {
			found = append(found, r.Node)
		} else if r.Class == ua.NodeClassObject && r.Node.Namespace() != 0 {
			found = append(found, variablesBelow(b, c, r.Node)...)
		}
	}
	return found
}

// readOne lasts about as long as the other work, since the throws meanwhile make garbage too.
func (h *hog) readOne(ctx context.Context) error {
	time.Sleep(10 * time.Second)
	_, err := h.Read(ctx, h.nodes[0])
	return err
}

func (h *hog) fetchJournal(ctx context.Context) error {
	_, err := h.Download(ctx, journalFile, io.Discard)
	return err
}

func (h *hog) fetchAudit(ctx context.Context) error {
	size, err := h.Download(ctx, uaclient.Node("SMI", "AuditLog"), io.Discard)
	if err == nil && size < 1_400_000 {
		return fmt.Errorf("the audit log has only %d bytes", size)
	}
	return err
}

func (h *hog) callJournal(method uint32, inputs ...any) uaclient.Pending {
	return h.StartCall(journalFile, ua.NewNumericNodeID(0, method), inputs...)
}

// readBlocks asks for all of the journal at once, in the largest blocks.
func (h *hog) readBlocks(ctx context.Context) error { return h.readBlocksAfter(ctx, 0) }

// stall does the same, but reads nothing for a while.
func (h *hog) stall(ctx context.Context) error {
	return h.readBlocksAfter(ctx, 500*time.Millisecond)
}

func (h *hog) readBlocksAfter(ctx context.Context, deafness time.Duration) error {
	handle, err := h.callJournal(id.FileType_Open, uint8(1)).Wait(ctx)
	if err != nil {
		return err
	}
	h.deaf.Store(true)
	time.AfterFunc(deafness, func() { h.deaf.Store(false) })
	var calls []uaclient.Pending
	for range 7 {
		calls = append(calls, h.callJournal(id.FileType_Read, handle[0], int32(1<<20)))
	}
	for _, call := range append(calls, h.callJournal(id.FileType_Close, handle[0])) {
		if _, err := call.Wait(ctx); err != nil {
			return err
		}
	}
	return nil
}

// sendMuch sends requests of nearly the largest size, which decode to nearly the most.
func (h *hog) sendMuch(ctx context.Context) error {
	arguments := slices.Repeat([]any{uint32(1)}, 25_000)
	arguments[0] = make([]byte, 130_000)
	var calls []uaclient.Pending
	for range 6 {
		calls = append(calls, h.callJournal(id.FileType_Read, arguments...))
	}
	for _, call := range calls {
		if _, err := call.Wait(ctx); !errors.Is(err, ua.StatusBadTooManyArguments) {
			return fmt.Errorf("expected a refusal of the arguments, but got: %w", err)
		}
	}
	return nil
}

// askMuch reads and browses the most nodes.
func (h *hog) askMuch(ctx context.Context) error {
	widest := &ua.BrowseDescription{NodeID: uaclient.Node("Point"), ReferenceTypeID: new(ua.NodeID), BrowseDirection: ua.BrowseDirectionBoth, ResultMask: uint32(ua.BrowseResultMaskAll)}
	browse := &ua.BrowseRequest{View: &ua.ViewDescription{ViewID: new(ua.NodeID)}, NodesToBrowse: slices.Repeat([]*ua.BrowseDescription{widest}, 100)}
	for range 4 {
		if _, err := h.Read(ctx, slices.Repeat(h.nodes, 1000)[:1000]...); err != nil {
			return err
		}
		if _, err := uaclient.Do[ua.BrowseResponse](ctx, h.Client, browse); err != nil {
			return err
		}
	}
	return nil
}

// subscribe asks for the most items with the longest queues, lets them fill, and acknowledges nothing.
func (h *hog) subscribe(ctx context.Context) error {
	created, err := uaclient.Do[ua.CreateSubscriptionResponse](ctx, h.Client, &ua.CreateSubscriptionRequest{RequestedLifetimeCount: 360_000, PublishingEnabled: true})
	if err != nil {
		return err
	}
	items := &ua.CreateMonitoredItemsRequest{SubscriptionID: created.SubscriptionID}
	for _, node := range slices.Repeat(h.nodes, 1000)[:1000] {
		items.ItemsToCreate = append(items.ItemsToCreate, &ua.MonitoredItemCreateRequest{
			ItemToMonitor:  &ua.ReadValueID{NodeID: node, AttributeID: ua.AttributeIDValue, DataEncoding: new(ua.QualifiedName)},
			MonitoringMode: ua.MonitoringModeReporting, RequestedParameters: &ua.MonitoringParameters{QueueSize: 4096},
		})
	}
	if _, err := uaclient.Do[ua.CreateMonitoredItemsResponse](ctx, h.Client, items); err != nil {
		return err
	}
	for range 8 {
		time.Sleep(250 * time.Millisecond)
		if _, err := uaclient.Do[ua.PublishResponse](ctx, h.Client, new(ua.PublishRequest)); err != nil {
			return err
		}
	}
	return nil
}
