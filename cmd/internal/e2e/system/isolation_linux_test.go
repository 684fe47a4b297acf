package system

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

type moment string

const (
	inAMovement    moment = "a movement"
	inAPreload     moment = "a preload"
	inAnActivation moment = "an activation"
)

// blow makes the child fail. The point's warning then has the cause.
type blow struct {
	name, cause string
	strike      func(r *updateRun, child int)
}

var blows = []blow{
	{"killed", "signal: killed", func(r *updateRun, child int) { must(r.t, unix.Kill(child, unix.SIGKILL)) }},
	{"frozen", "stopped answering", func(r *updateRun, child int) { must(r.t, unix.Kill(child, unix.SIGSTOP)) }},
	{"exhausted", "it had ended", (*updateRun).exhaust},
}

func TestTheInterlockingNoticesNothingOfAFailedChild(t *testing.T) {
	t.Parallel()
	pointd := sitetest.BuildPointd(t)
	plain := runUpdate(t, pointd, "", blow{})
	if !slices.ContainsFunc(plain, func(line string) bool { return strings.HasPrefix(line, "SUSPENDED") }) {
		t.Fatalf("a plain update has no maintenance: %q", plain)
	}
	for _, b := range blows {
		for _, when := range []moment{inAMovement, inAPreload, inAnActivation} {
			t.Run(b.name+" in "+string(when), func(t *testing.T) {
				t.Parallel()
				if seen := runUpdate(t, pointd, when, b); !slices.Equal(seen, plain) {
					t.Errorf("the interlocking saw\n%s\nand in a plain update\n%s", strings.Join(seen, "\n"), strings.Join(plain, "\n"))
				}
			})
		}
	}
}

// updateRun throws a point, updates its logic and throws it back.
type updateRun struct {
	t      *testing.T
	ctx    context.Context
	site   *site.Site
	pointd *sitetest.Process
	eil    *interlocking.Interlocking
	when   moment
	blow   blow
	struck bool

	mu   sync.Mutex
	seen []string
}

// runUpdate returns all that the interlocking has seen from the first command on.
func runUpdate(t *testing.T, pointd string, when moment, b blow) []string {
	point := config.DefaultPoint()
	point.MaxOperationMillis = abi.OperationMaxMillis
	r := &updateRun{t: t, ctx: sitetest.Context(t), site: sitetest.New(t, site.Options{Point: point, ThrowTime: time.Second}), when: when, blow: b}
	wasm := bulkyLogic(1)
	if when == inAPreload {
		wasm = modules.Reference() // which takes long to compile
	}
	data := sitetest.Pack(t, r.site, signing.Logic, "2.0.0", wasm)
	pkg, err := mdm.NewPackage(data)
	must(t, err)
	r.pointd = sitetest.StartPointd(t, pointd, r.site)
	r.eil = sitetest.Interlocking(t, r.site, interlocking.Options{Observe: r.observe})
	must(t, r.eil.WaitEstablished(r.ctx))
	r.takeSeen()

	must(t, r.eil.Move(abi.Left))
	must(t, r.eil.WaitPosition(r.ctx, abi.NoEndPosition))
	r.strike(inAMovement)
	must(t, r.eil.WaitPosition(r.ctx, abi.PositionLeft))
	r.activate(r.preload(pkg), data)
	must(t, r.eil.WaitEstablished(r.ctx))
	must(t, r.eil.Throw(r.ctx, abi.Right))
	seen := r.takeSeen()

	r.checkAfterwards(pkg)
	must(t, r.pointd.Stop())
	return seen
}

func (r *updateRun) observe(e interlocking.Event) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch e.Kind {
	case interlocking.Sent:
	case interlocking.Received:
		r.seen = append(r.seen, fmt.Sprintf("%v %v", e.Telegram.Type, e.Telegram.Report))
	default:
		r.seen = append(r.seen, fmt.Sprintf("%v %s", e.State, e.Text))
	}
}

func (r *updateRun) takeSeen() (seen []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	seen, r.seen = r.seen, nil
	return seen
}

func (r *updateRun) strike(now moment) {
	if now != r.when || r.struck {
		return
	}
	children := childrenOf(r.t, r.pointd.Pid)
	if len(children) != 1 {
		r.t.Fatalf("pointd has the children %v", children)
	}
	r.struck = true
	r.blow.strike(r, children[0])
}

// exhaust leaves the child no more memory than it has, and has clients load it until it ends.
// One that has room to spare runs out of processor time instead.
func (r *updateRun) exhaust(child int) {
	cfg, err := mdm.LoadConfig(filepath.Join(r.site.Dir, "viewer.yaml"))
	must(r.t, err)
	must(r.t, unix.Prlimit(child, unix.RLIMIT_DATA, &unix.Rlimit{Cur: 1, Max: 1}, nil))
	must(r.t, unix.Prlimit(child, unix.RLIMIT_CPU, &unix.Rlimit{Cur: 2, Max: 2}, nil))
	ctx, stop := context.WithCancel(r.ctx)
	var clients sync.WaitGroup
	for range 8 {
		clients.Go(func() {
			if client, err := uaclient.Dial(ctx, cfg.Endpoint, cfg.Client); err == nil {
				for ctx.Err() == nil && client.Err() == nil {
					_, _ = client.Read(ctx, uaclient.Node(strings.Repeat("x", 200_000))) // only its cost matters
				}
				_ = client.Close() // the child has gone
			}
		})
	}
	for slices.Contains(childrenOf(r.t, r.pointd.Pid), child) && r.ctx.Err() == nil {
		time.Sleep(10 * time.Millisecond)
	}
	stop()
	clients.Wait()
}

// connect waits for the next child if one has been struck.
func (r *updateRun) connect() *mdm.Point {
	for r.struck && !strings.Contains(r.pointd.Log(), "action=restart") {
		must(r.t, r.ctx.Err())
		time.Sleep(10 * time.Millisecond)
	}
	return connectMDM(r.t, r.site)
}

func (r *updateRun) preload(pkg mdm.Package) *mdm.Point {
	point := r.connect()
	point.OnProgress = func(p mdm.Progress) {
		if p.Step == mdm.Verifying {
			r.strike(inAPreload)
		}
	}
	err := point.Preload(r.ctx, pkg)
	if r.when == inAPreload {
		point = r.connect()
		err = point.Preload(r.ctx, pkg)
	}
	must(r.t, err)
	return point
}

// activate holds the vital process between the swap and the commit, where it reads the package once more, by a lease on that file.
func (r *updateRun) activate(point *mdm.Point, data []byte) {
	file, err := os.Open(filepath.Join(r.site.Dir, "store", signing.Sum(data).Hex()+".tar"))
	must(r.t, err)
	lease := func(command, argument int) int {
		kind, err := unix.FcntlInt(file.Fd(), command, argument)
		must(r.t, err)
		return kind
	}
	lease(unix.F_SETLEASE, unix.F_WRLCK)
	must(r.t, r.eil.Release())
	result := make(chan error, 1)
	go func() {
		_, err := point.Activate(r.ctx, mdm.Options{Wait: true})
		result <- err
	}()
	for lease(unix.F_GETLEASE, 0) == unix.F_WRLCK { // until a reader waits
		must(r.t, r.ctx.Err())
		time.Sleep(time.Millisecond)
	}
	r.strike(inAnActivation)
	lease(unix.F_SETLEASE, unix.F_UNLCK)
	must(r.t, file.Close())
	if err := <-result; r.when != inAnActivation {
		must(r.t, err)
	}
	point.Close()
}

func (r *updateRun) checkAfterwards(pkg mdm.Package) {
	point := r.connect()
	status, err := point.Status(r.ctx)
	must(r.t, err)
	warnings := strings.Join(status.Warnings, "\n")
	if logic := status.Items[signing.Logic].Versions; logic.Current.Digest != pkg.Digest || !strings.Contains(warnings, r.blow.cause) || (warnings != "") != r.struck {
		r.t.Errorf("the point has %+v, and warns of %q", logic, warnings)
	}
	entries, err := point.Audit(r.ctx)
	must(r.t, err)
	done := map[string]int{}
	for _, e := range entries {
		if e.Outcome == audit.Done {
			done[e.Action]++
		}
	}
	if done["Activate"] != 1 || (done["restart"] == 1) != r.struck {
		r.t.Errorf("the audit log has %v", done)
	}
	shows(connectViewer(r.t, r.site), map[string]uint64{"Point.TurnCounter": 2})
}

func TestAnExitThatNobodyAskedForShowsAfterwards(t *testing.T) {
	t.Parallel()
	ctx, s, pointd := sitetest.Context(t), sitetest.New(t, site.Options{}), sitetest.BuildPointd(t)
	start := func(wantWarning bool, wantEntries int) *sitetest.Process {
		t.Helper()
		process, point := sitetest.StartPointd(t, pointd, s), connectMDM(t, s)
		defer point.Close()
		status, err := point.Status(ctx)
		must(t, err)
		entries, err := point.Audit(ctx)
		must(t, err)
		entries = slices.DeleteFunc(entries, func(e audit.Entry) bool { return e.Action != "restart" })
		if warned := strings.Contains(strings.Join(status.Warnings, "\n"), "without being asked"); warned != wantWarning || len(entries) != wantEntries {
			t.Fatalf("the point warns of %q, and the audit log has %+v", status.Warnings, entries)
		}
		return process
	}
	must(t, start(false, 0).Stop())

	// A frozen child would not notice by itself that its parent has gone, and would keep the port.
	process := start(false, 0)
	child := childrenOf(t, process.Pid)[0]
	must(t, unix.Kill(child, unix.SIGSTOP))
	process.Crash()
	for stat := []byte{}; !strings.Contains(string(stat), ") Z"); time.Sleep(10 * time.Millisecond) {
		must(t, ctx.Err())
		var err error
		if stat, err = os.ReadFile(fmt.Sprintf("/proc/%d/stat", child)); err != nil {
			break
		}
	}

	must(t, start(true, 1).Stop())
	start(false, 1)
}

func TestAFrozenChildDoesNotHoldUpAStop(t *testing.T) {
	t.Parallel()
	s := sitetest.New(t, site.Options{})
	process := sitetest.StartPointd(t, sitetest.BuildPointd(t), s)
	child := childrenOf(t, process.Pid)[0]
	must(t, unix.Kill(child, unix.SIGSTOP))
	must(t, process.Stop())
	if unix.Kill(child, 0) == nil {
		t.Error("the child is left")
	}
}
