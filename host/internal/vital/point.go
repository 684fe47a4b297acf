package vital

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/host/internal/warnings"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/store"
)

// stopLimit is how long a stop waits for work on the store.
const stopLimit = 30 * time.Second

var errStopping = errors.New("the point is shutting down")

// Point is the vital process, apart from the core.
type Point struct {
	// Warnings may be set from outside too.
	Warnings warnings.Board

	file     *config.File
	log      *slog.Logger
	run      string // is new with each start
	items    *Manager
	failures *Failures
	keeper   *ssi.Keeper
	marker   marker
	core     *core.Port
	outbox   outbox

	ctx        context.Context // ends with Close
	stop       context.CancelCauseFunc
	goroutines sync.WaitGroup
	mendDue    chan struct{}

	// storeInUse keeps boots, activations and the end of a trial apart, and guards the fields below it.
	storeInUse sync.Mutex
	trialEnds  time.Time
	trialTimer *time.Timer
	wayIn      wayIn

	// reviewing keeps the reviews of the certificates in order.
	reviewing sync.Mutex

	// These are for the view.
	boot   atomic.Pointer[port.Boot]
	smi    atomic.Pointer[smi.Settings]
	expiry atomic.Pointer[time.Time]

	session atomic.Pointer[session] // of the latest child
	// unattended says that there is no child, and activating that one has left an activation running.
	unattended, activating atomic.Bool
	// bootDue says that the point still runs with a config item that has been taken back.
	bootDue atomic.Bool

	work      chan func()
	loopEnded chan struct{}
	// The rest belongs to the loop.
	state       core.State // as of the latest note
	loading     bool
	lastFailure rasta.Cause
}

// Open opens and locks the store, and reads the certificates. The log must not block.
func Open(ctx context.Context, file *config.File, log *slog.Logger, clock ssi.SystemClock) (*Point, error) {
	items, err := OpenManager(ctx, file, log)
	if err != nil {
		return nil, err
	}
	p := &Point{
		Warnings: warnings.Board{Log: log}, file: file, log: log, run: rand.Text()[:10], items: items,
		outbox: outbox{wake: make(chan struct{}, 1)}, mendDue: make(chan struct{}, 1), trialTimer: time.NewTimer(trialRetry),
		work: make(chan func()), loopEnded: make(chan struct{}),
	}
	p.ctx, p.stop = context.WithCancelCause(context.Background())
	if err := p.openSecurity(clock); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	p.markRunning()
	p.openFailures()
	p.resumeTrial()
	p.startUpkeep()
	return p, nil
}

// Retain gives a core what the point has retained, and the means to write that.
func (p *Point) Retain(o *core.Options) {
	record := p.items.Record()
	retained, err := record.Read()
	if err != nil {
		p.log.Warn("reading what the point retains", "error", err)
	}
	if errors.Is(err, store.ErrRecordLost) {
		o.RecordLost = err
	}
	o.Retained = core.Retained(retained)
	o.WriteRecord = func(r core.Retained) error { return record.Write(store.Retained(r)) }
}

// Start boots a new core with what [Point.Load] has returned, and from then on keeps a child running.
// It returns once the first child serves or has failed, or after a few seconds. The point runs meanwhile.
func (p *Point) Start(c *core.Port, first *Loaded, launch Launcher) {
	p.bootFirst(c, first)
	tried := make(chan struct{})
	p.goroutines.Go(func() { p.supervise(launch, sync.OnceFunc(func() { close(tried) })) })
	select {
	case <-tried:
	case <-time.After(patience):
	}
}

// ask sends a request to the core, and closes the logic that the core releases.
func (p *Point) ask(r core.Request) error {
	reply, err := p.core.Call(p.ctx, r)
	p.Release(reply.Released)
	return err
}

// Release closes a logic that the core has let go of.
func (p *Point) Release(logic core.Logic) {
	if instance, ok := logic.Instance.(*Logic); ok {
		if err := instance.Close(); err != nil {
			p.log.Error("closing the logic failed", "error", err)
		}
	}
}

// Close hands on the core's last notes, ends the child and closes the store. Stop the core first.
func (p *Point) Close() error {
	p.stop(errStopping)
	ended := make(chan struct{})
	go func() {
		p.goroutines.Wait()
		close(ended)
	}()
	select {
	case <-ended:
	case <-time.After(stopLimit):
		return errors.New("the outputs are off, but the work on the store does not end")
	}
	p.markStopped()
	return p.items.Close()
}
