package core

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/hw"
)

// Options is what is handed in. The core owns all of it from Start on.
type Options struct {
	Equipment *Equipment
	// Retained is what the record holds, and RecordLost says why it holds nothing, if that is so.
	Retained   Retained
	RecordLost error
	// WriteRecord returns once the values are durable.
	WriteRecord func(Retained) error
	// Loop and Keeper are where the core's two goroutines sleep. Loop is also its clock.
	Loop, Keeper wait.Waiter
	// Enter, if set, is the first thing that each of the two does, as to raise its thread's priority.
	Enter func()
}

// Core is a running core.
type Core struct {
	port     Port
	waiter   wait.Waiter
	keeper   *keeper
	stopping atomic.Bool
	running  sync.WaitGroup

	// The rest belongs to the loop.
	controller *host.Controller
	action     host.Action
	equipment  *Equipment
	link       link
	logic      Logic
	state      State
	lostNotes  uint64
	// ended is the turn that the next step has ended, since the controller tells of the turn first.
	ended host.Turn
	// numbers gives each boot and each window a number of its own.
	numbers uint64
	// booting is the Boot request that waits for the channels.
	booting *call
	// recordLost fails every boot until a reset.
	recordLost error

	heartbeatAt, linkNoteAt time.Duration
	// switchOffErr is the result of the loop's last act.
	switchOffErr error
}

// Start runs a core, which is in BOOTING until it gets its first [Boot].
func Start(o Options) *Core {
	c := &Core{
		port: Port{
			calls: make(chan call, maxRequests), notes: make(chan Note, maxNotes),
			wake: o.Loop.Wake, stopped: make(chan struct{}),
		},
		waiter: o.Loop, keeper: newKeeper(&o), equipment: o.Equipment, link: link{waiter: o.Loop},
		controller: host.New(o.Retained.LastCommanded), state: State{Retained: o.Retained}, recordLost: o.RecordLost,
	}
	c.equipment.wake.Store(&c.port.wake)
	// The voltage is taken to be there, since only a boot is sure to have opened the device that could tell.
	c.controller.SetInputs(c.now(), hw.Inputs{})
	c.takeActions()
	for _, goroutine := range []func(){c.run, c.keeper.run} {
		c.running.Go(func() {
			if o.Enter != nil {
				o.Enter()
			}
			goroutine()
		})
	}
	return c
}

// Port returns the way into and out of the core.
func (c *Core) Port() *Port { return &c.port }

// Stop switches the outputs off and ends the RaSTA connection, and only then waits for the
// record to be written. It may be called once, and returns the logic for the caller to close.
func (c *Core) Stop() (Logic, error) {
	c.stopping.Store(true)
	c.waiter.Wake()
	<-c.port.stopped
	c.keeper.stop()
	c.running.Wait()
	for range len(c.keeper.results) {
		c.noteFailure("writing what the point retains", (<-c.keeper.results).err)
	}
	if c.link.freed != nil {
		<-c.link.freed
	}
	return c.logic, errors.Join(c.switchOffErr, c.waiter.Close(), c.keeper.waiter.Close())
}

func (c *Core) now() time.Duration { return c.waiter.Now() }
