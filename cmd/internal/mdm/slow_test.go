package mdm_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// slowPoint is the SMI service on a store that finishes its work only when the test says so.
// Its clock stands still between the test's ticks.
type slowPoint struct {
	*field
	service *smi.Service
	calls   chan string // what the service has asked of the store and the life cycle
	results chan error

	loop sync.Mutex // stands for the controller's goroutine
	now  time.Duration

	mu    sync.Mutex
	logic model.Versions
}

func newSlowPoint(t *testing.T) *slowPoint {
	p := &slowPoint{field: newField(t, site.Options{}), calls: make(chan string, 16), results: make(chan error)}
	p.logic = model.Versions{Current: model.Package{Version: "1.0.0", Digest: "old"}, Preloaded: model.Package{Version: "1.1.0", Digest: "new"}}
	file, err := config.Load(p.Config())
	check(t, err)
	log, err := audit.Open(t.TempDir(), slog.Default())
	check(t, err)
	space := opcua.NewSpace()
	server, err := opcua.NewServer(space, opcua.Options{Files: file.OPCUA.Files})
	check(t, err)
	p.service = smi.New(space, smi.Options{
		Name: p.Name, Settings: config.DefaultSMI(), LifeCycle: p, Items: p, Audit: log, Log: slog.Default(),
		Do: p.do, ReverseConnect: server.ReverseConnect,
	})
	p.do(p.service.ReadyForMaintenance)
	listener, err := net.Listen("tcp", p.config.Endpoint)
	check(t, err)
	served := make(chan error)
	go func() { served <- server.Serve(t.Context(), listener) }()
	t.Cleanup(func() {
		close(p.results)
		p.service.Close()
		check(t, <-served)
		log.Close()
	})
	return p
}

func (p *slowPoint) do(work func(time.Duration)) {
	p.loop.Lock()
	defer p.loop.Unlock()
	work(p.now)
}

func (p *slowPoint) pass(d time.Duration) {
	p.do(func(time.Duration) {
		p.now += d
		p.service.Tick(p.now)
	})
}

// work tells the test of a call, and of its cancellation, which it does not heed.
func (p *slowPoint) work(ctx context.Context, name string, effect func()) error {
	p.calls <- name
	defer context.AfterFunc(ctx, func() { p.calls <- "cancel" })()
	err := <-p.results
	if err == nil {
		p.change(effect)
	}
	return err
}

func (p *slowPoint) change(effect func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	effect()
}

func (p *slowPoint) Preload(ctx context.Context, _ signing.Item, data []byte) error {
	return p.work(ctx, fmt.Sprintf("Preload %s", data), func() { p.logic.Preloaded = model.Package{Version: string(data)} })
}

func (p *slowPoint) PreloadPrevious(context.Context, signing.Item) error {
	return errors.ErrUnsupported
}

func (p *slowPoint) Discard(signing.Item) error {
	p.change(func() { p.logic.Preloaded = model.Package{} })
	p.calls <- "Discard"
	return nil
}

func (p *slowPoint) Activate(ctx context.Context, _ signing.Item) (bool, error) {
	return false, p.work(ctx, "Activate", func() { p.logic = model.Versions{Current: p.logic.Preloaded, Previous: p.logic.Current} })
}

func (p *slowPoint) Status(item signing.Item) (v model.Versions) {
	if item == signing.Logic {
		p.change(func() { v = p.logic })
	}
	return v
}

func (p *slowPoint) DataUpdateFinished()      { p.calls <- "DataUpdateFinished" }
func (p *slowPoint) RebootRequired()          { p.calls <- "RebootRequired" }
func (p *slowPoint) CommandMaintenance() bool { return false }
func (p *slowPoint) TriggerReset() bool       { return false }

func (p *slowPoint) wantCalls(want ...string) {
	p.t.Helper()
	for _, w := range want {
		select {
		case got := <-p.calls:
			if got != w {
				p.t.Fatalf("got the call %s, want %s", got, w)
			}
		case <-p.ctx.Done():
			p.t.Fatalf("%s was never called", w)
		}
	}
	if p.pass(0); len(p.calls) > 0 {
		p.t.Fatalf("%s was called", <-p.calls)
	}
}

func TestThePointStaysOutOfServiceUntilAnAbandonedActivationEnds(t *testing.T) {
	p := newSlowPoint(t)
	s := inMaintenance(t, p.field)
	s.call("logic.Activate")
	p.wantCalls("Activate")
	check(t, s.client.Close())
	p.wantCalls("cancel")
	p.pass(time.Hour)
	p.wantCalls()

	p.results <- nil // it was past its commit
	p.wantCalls("DataUpdateFinished")
	dial(t, p.field).reads("logic.ActivationState NotYetActivatable", "logic.CurrentVersion 1.1.0", "logic.AbortReason ")
	p.wantAudit(audit.Entry{Outcome: audit.Done, Action: "Activate", Version: "1.1.0", Who: "urn:pointhost:MDM"})
}

func TestALogicThatFailsItsFirstStepsIsActivationAborted(t *testing.T) {
	p := newSlowPoint(t)
	go func() { p.results <- errors.New("the new logic failed its first steps") }()
	changes, err := p.connect().Activate(p.ctx, mdm.Options{})
	if wantRefusal(t, err, "logic ActivationAborted: the new logic failed its first steps"); len(changes) > 0 {
		t.Errorf("changes: %+v", changes)
	}
	p.wantCalls("Activate", "DataUpdateFinished")
	p.wantVersions(signing.Logic, "1.0.0", "1.1.0", "")
	p.wantAudit(audit.Entry{Outcome: audit.Refused, Action: "Activate", Version: "1.1.0", Reason: "first steps"})
}

func TestAVerificationThatOutlivesItsTimerLeavesNothingBehind(t *testing.T) {
	p := newSlowPoint(t)
	s := inMaintenance(t, p.field)
	send := func(version string) {
		handle := s.open("logic")
		s.call("logic.PreloadFile.Write", handle, []byte(version))
		s.call("logic.PreloadFile.Close", handle)
	}
	send("1.2.0")
	p.wantCalls("Preload 1.2.0")
	p.pass(300 * time.Second)
	p.wantCalls("cancel")
	s.sees("logic.PreloadState PreloadingAborted", "logic.ActivationState NotYetActivatable")
	s.reads("logic.PreloadedVersion ")

	send("1.3.0") // aborted while it waits for the worker
	s.call("UpdateProcessAborted")
	s.sees("logic.PreloadState PreloadingAborted")
	send("1.4.0")
	p.results <- nil // 1.2.0 is stored after all
	p.wantCalls("Discard", "Preload 1.4.0")
	s.reads("logic.PreloadState Preloading")
	p.results <- nil
	s.sees("logic.PreloadState NotYetPreloadable", "logic.ActivationState ReadyForActivation")
	s.reads("logic.PreloadedVersion 1.4.0")
}
