package maint

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"example.org/pointhost/host/internal/callout"
	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/version"
	"example.org/pointhost/signing"
)

// workQueue bounds the work that clients can have waiting for the side's loop.
const workQueue = 64

var errStopping = errors.New("the point is shutting down")

// side is one run of the OPC UA server with SMI and SDI on it. It outlasts every boot of the point.
type side struct {
	*Maintenance
	ctx    context.Context // its cause is why the side ended
	end    context.CancelCauseFunc
	origin time.Time

	endpoints *endpoints
	server    *opcua.Server
	work      chan func(now time.Duration)
	// undoing marks the items that are about to give way to point.yaml.
	undoing [signing.NumItems]atomic.Bool
	// passes counts what the loop has done, for the supervisor.
	passes     atomic.Uint64
	goroutines sync.WaitGroup
	ended      chan struct{} // closed once they have all returned

	// The rest belongs to the loop.
	smi   *smi.Service
	sdi   *sdi.Model
	state core.State // as of the latest note
	// successor holds from the failure of another side until this one's first note.
	successor   bool
	loading     bool
	lastFailure rasta.Cause
	mismatches  mismatches
	conduct     conduct
	takingBack  bool
	// sdiLine dials the read-only client of a boot, if that names one.
	sdiLine callout.Line
}

func (m *Maintenance) newSide() (_ *side, err error) {
	s := &side{Maintenance: m, origin: time.Now(), work: make(chan func(time.Duration), workQueue), ended: make(chan struct{})}
	s.ctx, s.end = context.WithCancelCause(context.Background())
	if crash := contain.Panic(m.log, "starting the maintenance side", func() { err = s.build() }); crash != nil {
		err = crash
	}
	if err != nil {
		s.end(err)
		if s.endpoints != nil {
			s.endpoints.close()
		}
		return nil, err
	}
	m.current.Store(s)
	return s, nil
}

func (s *side) build() (err error) {
	boot, space := s.lastBoot.Load(), opcua.NewSpace()
	s.endpoints = listen(s.file.OPCUA, boot.Other.Marks, &s.Warnings)
	s.server, err = opcua.NewServer(space, opcua.Options{Files: s.file.OPCUA.Files, Version: version.String(), Log: s.log, Mark: s.endpoints.mark, Keeper: s.keeper})
	if err != nil {
		return fmt.Errorf("opcua: %w", err)
	}
	s.sdi = sdi.New(space, s.journal)
	s.sdi.SetNameplate(s.file.Equipment)
	s.sdi.Prepare(&sdi.Config{Point: boot.Safety.Point, RaSTA: boot.link, Network: boot.Other.Network, PDIVersion: boot.Safety.SCI.Version})
	s.smi = smi.New(space, smi.Options{
		Name: boot.identity.Name(), Settings: boot.Other.SMI, Audit: s.audit, Log: s.log,
		LifeCycle: lifeCycle{s}, Items: items{s}, Oversight: oversight{s},
		Do: s.post, Go: s.spawn, ReverseConnect: s.server.ReverseConnect, ItemChanged: s.sdi.SetItem, MDMChanged: s.sdi.SetMDM,
	})
	s.server.OnRefusal(s.smi.Refused)
	s.keeper.Serve(space, s.server)
	s.server.OnSessionStart(func(*opcua.Session) { s.reviewDue.now() })
	s.review()(0) // before any client can ask
	return nil
}

func (s *side) start() {
	s.endpoints.serve(s.ctx, s.server, s.spawn)
	s.spawn(s.run)
	s.spawn(s.keepReviewing)
	context.AfterFunc(s.ctx, func() {
		s.endpoints.close()
		s.smi.Close() // first, since a client's call may be waiting for the loop, and the server waits for the client
		s.goroutines.Wait()
		close(s.ended)
	})
}

// spawn starts a goroutine of the side. If it panics, the side ends.
func (s *side) spawn(work func()) {
	s.goroutines.Go(func() {
		if err := contain.Panic(s.log, "the maintenance side", work); err != nil {
			s.end(err)
		}
	})
}

func (s *side) hasEnded() bool {
	select {
	case <-s.ended:
		return true
	default:
		return false
	}
}

func (s *side) now() time.Duration { return time.Since(s.origin) }

// run is the one goroutine that owns SMI's machine, writes SDI's values and takes the core's notes.
func (s *side) run() {
	if s.successor {
		s.showBoot(s.lastBoot.Load())
	}
	timer := time.NewTimer(0)
	defer timer.Stop()
	for s.ctx.Err() == nil {
		s.smi.Tick(s.now())
		s.loadIfWanted()
		timer.Stop()
		if at, due := s.smi.Deadline(); due {
			timer.Reset(at - s.now())
		}
		select {
		case note := <-s.port.Notes():
			s.oversee(&note)
		case work := <-s.work:
			// Before, so that a client is judged by the point's present state; after, so that it finds the effect published.
			s.hearAll()
			work(s.now())
			s.hearAll()
		case <-timer.C:
		case <-s.ctx.Done():
		}
		s.passes.Add(1)
	}
	s.hearAll()
}

// hearAll takes the notes that are waiting. A side that has failed leaves them to its successor.
func (s *side) hearAll() {
	for range len(s.port.Notes()) {
		if cause := context.Cause(s.ctx); cause != nil && !errors.Is(cause, errStopping) {
			return
		}
		select {
		case note := <-s.port.Notes():
			s.oversee(&note)
		default:
		}
	}
}

// post has work run on the loop. It drops the work once the side has ended.
func (s *side) post(work func(now time.Duration)) {
	select {
	case s.work <- work:
	case <-s.ctx.Done():
	}
}

// ask sends a request to the core, unless the side has ended, and closes the logic that the core releases.
func (s *side) ask(r core.Request) error {
	reply, err := s.port.Call(s.ctx, r)
	s.Release(reply.Released)
	return err
}

// slowLimit is how long work on the store may take before the point warns of it.
const slowLimit = 2 * time.Minute

// warnIfSlow is for work that waits for the disk, which no new side would mend. Call the result when it is done.
func (s *side) warnIfSlow(doing string) (done func()) {
	late := time.AfterFunc(slowLimit, func() { s.Warnings.Set(doing, fmt.Errorf("not done after %v; the disk may hang", slowLimit)) })
	return func() {
		late.Stop()
		s.Warnings.Set(doing, nil)
	}
}
