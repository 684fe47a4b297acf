package mdm_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/slowlink"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/opcua"
	sdi "example.org/pointhost/host/sdi/model"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// farPoint is a point in service behind a link, in virtual time: the real OPC UA server and SMI service
// with the standard's timers, on a store that takes any well-formed package and a life cycle that only follows.
type farPoint struct {
	*field
	link    *slowlink.Link
	service *smi.Service
	work    chan func(time.Duration)
	journal []byte

	files    opcua.Files
	log      *audit.Log
	listener atomic.Pointer[slowlink.Listener]
	halt     func()

	smi.Oversight // nil, for the methods that no test calls

	mu    sync.Mutex
	items [signing.NumItems]model.Versions
	// unpardoned is the digest that no rollback installs, and pardons has those of all calls.
	unpardoned string
	pardons    []string
}

func overLink(t *testing.T, profile slowlink.Profile, test func(*testing.T, *farPoint)) {
	t.Helper()
	f, today := newField(t, site.Options{}), time.Now()
	file, err := config.Load(f.Config())
	check(t, err)
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(today)) // when the certificates are valid
		ctx, stop := context.WithTimeout(t.Context(), 3*time.Hour)
		f.t, f.ctx = t, ctx
		p := &farPoint{field: f, link: slowlink.New(profile)}
		p.files = file.OPCUA.Files
		p.log, err = audit.Open(t.TempDir(), slog.Default())
		check(t, err)
		p.launch("")
		p.config.Client.Dial = func(context.Context, string, string) (net.Conn, error) { return p.listener.Load().Dial() }
		t.Cleanup(func() {
			stop()
			p.halt()
			p.link.Close()
			p.log.Close()
		})
		test(t, p)
	})
}

// overseenOverLink is overLink with a point that has oversight, and the BootID "first".
func overseenOverLink(t *testing.T, test func(*testing.T, *farPoint)) {
	overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
		p.halt()
		p.launch("first")
		test(t, p)
	})
}

// launch starts the server and the service. Without a bootID it is a point of the first release, which has no oversight.
func (p *farPoint) launch(bootID string) {
	ctx, stop := context.WithCancel(p.ctx)
	space := opcua.NewSpace()
	server, err := opcua.NewServer(space, opcua.Options{Files: p.files})
	check(p.t, err)
	p.addJournal(space)
	work := make(chan func(time.Duration), 100)
	p.work = work
	options := smi.Options{
		Name: p.Name, Settings: config.DefaultSMI(), LifeCycle: p, Items: p, Audit: p.log, Log: slog.Default(),
		Do: func(do func(time.Duration)) { work <- do },
	}
	if bootID != "" {
		options.Oversight = p
	}
	p.service = smi.New(space, options)
	p.service.SetElement(model.Operational, "")
	if bootID != "" {
		p.service.SetConduct(model.Conduct{BootID: bootID})
	}
	listener := slowlink.NewListener(p.link)
	p.listener.Store(listener)
	var running sync.WaitGroup
	running.Go(func() { p.loop(ctx) })
	running.Go(func() { _ = server.Serve(ctx, listener) })
	p.halt = func() {
		stop()
		p.service.Close()
		running.Wait()
	}
}

func (p *farPoint) addJournal(space *opcua.Space) {
	ns := space.Namespace(sdi.Namespace)
	space.Objects().AddObject(ns.Name(string(sdi.Point)), opcua.ObjectType{}).AddDownload(ns.Name(string(sdi.Journal)), opcua.Download{
		Size: func() int64 { return int64(len(p.journal)) },
		Open: func(*opcua.Call) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(p.journal)), nil },
	})
}

func (p *farPoint) loop(ctx context.Context) {
	for start := time.Now(); ; {
		var due <-chan time.Time
		if deadline, ok := p.service.Deadline(); ok {
			due = time.After(deadline - time.Since(start))
		}
		select {
		case work := <-p.work:
			work(time.Since(start))
		case <-due:
			p.service.Tick(time.Since(start))
		case <-ctx.Done():
			return
		}
	}
}

// release happens once in a test, so an MDM that misses Con_tmax_Response_MDM fails.
func (p *farPoint) release() {
	p.work <- func(now time.Duration) {
		p.service.SetElement(model.WaitingForDataUpdate, "")
		p.service.ReadyForMaintenance(now)
	}
}

func (p *farPoint) DataUpdateFinished() {
	p.work <- func(time.Duration) { p.service.SetElement(model.Operational, "") }
}

func (p *farPoint) RebootRequired()          {}
func (p *farPoint) CommandMaintenance() bool { return false }
func (p *farPoint) TriggerReset() bool       { return false }

func (p *farPoint) change(item signing.Item, change func(*model.Versions)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change(&p.items[item])
}

func (p *farPoint) Preload(_ context.Context, item signing.Item, data []byte) error {
	pkg, err := signing.Read(data)
	if err != nil || signing.IsGzip(data) {
		return errors.Join(errors.New("the store wants a plain package"), err)
	}
	contents, err := pkg.Unverified()
	p.change(item, func(v *model.Versions) {
		v.Preloaded = model.Package{Version: string(contents.Manifest.Version), Digest: contents.ID.String()}
	})
	return err
}

func (p *farPoint) PreloadPrevious(_ context.Context, item signing.Item) (err error) {
	p.change(item, func(v *model.Versions) {
		if !v.Previous.Exists() || v.Previous.Digest == p.unpardoned {
			err = errors.New("there is no way back")
			return
		}
		v.Preloaded = v.Previous
	})
	return err
}

// Pardon refuses a package that needs none.
func (p *farPoint) Pardon(id signing.Digest) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pardons = append(p.pardons, id.String())
	if id.String() != p.unpardoned {
		return errors.New("it has not failed")
	}
	p.unpardoned = ""
	return nil
}

func (p *farPoint) Discard(item signing.Item) error {
	p.change(item, func(v *model.Versions) { v.Preloaded = model.Package{} })
	return nil
}

func (p *farPoint) Activate(_ context.Context, item signing.Item) (bool, error) {
	p.change(item, func(v *model.Versions) { *v = model.Versions{Current: v.Preloaded, Previous: v.Current} })
	return false, nil
}

func (p *farPoint) Status(item signing.Item) (versions model.Versions) {
	p.change(item, func(v *model.Versions) { versions = *v })
	return versions
}

func (p *farPoint) Snapshot() ([]byte, error) { return nil, errors.ErrUnsupported }

func (p *farPoint) Package(signing.Item, bool) (int64, func() ([]byte, error)) { return 0, p.Snapshot }

// story is what an MDM has told of its work.
type story map[mdm.Step][]mdm.Progress

// operate connects an MDM that retries, and releases the point when that waits for it.
func (p *farPoint) operate(timeout time.Duration) (*mdm.Point, story) {
	p.config.Retry = mdm.Retry{Enabled: true, Timeout: timeout}
	point, told := p.connect(), story{}
	point.OnProgress = func(progress mdm.Progress) {
		if told[progress.Step] = append(told[progress.Step], progress); progress.Step == mdm.Waiting && len(told[mdm.Waiting]) == 1 {
			p.release()
		}
	}
	return point, told
}

func (p *farPoint) wantRunning(packages ...mdm.Package) {
	p.t.Helper()
	for _, pkg := range packages {
		if got := p.Status(pkg.Item).Current.Digest; got != pkg.Digest {
			p.t.Errorf("the point runs %v %q, want %s", pkg.Item, got, pkg.Digest)
		}
	}
}
