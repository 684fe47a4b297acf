package core

import (
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/internal/core/wait"
)

// counterDelay is how long the turn counters wait for a command to take them along.
// That saves the flash a write, and keeps the disk free for a motor that waits for it.
const counterDelay = time.Second

// retryDelay is the time between two attempts to store a contradiction.
const retryDelay = 10 * time.Second

// Retained is what a point keeps through a loss of power.
type Retained struct {
	LastCommanded abi.Side
	Turns         uint64
	MachineTurns  [abi.MaxMachines]uint64
	// Contradiction fails every boot until a reset.
	Contradiction bool
}

// keeper writes what the point retains, on a goroutine of its own.
type keeper struct {
	write    func(Retained) error
	waiter   wait.Waiter
	wakeLoop func()
	results  chan writeResult

	mu       sync.Mutex // never held during a write
	value    Retained
	writeAt  time.Duration // wait.Forever if the record has the value
	awaited  bool          // the controller waits for the next write
	stopping bool
}

type writeResult struct {
	awaited bool
	err     error
}

func newKeeper(o *Options) *keeper {
	return &keeper{
		write: o.WriteRecord, waiter: o.Keeper, wakeLoop: o.Loop.Wake, results: make(chan writeResult, 2),
		value: o.Retained, writeAt: wait.Forever,
	}
}

// change has the goroutine look at the fields again.
func (k *keeper) change(fields func()) Retained {
	k.mu.Lock()
	fields()
	value := k.value
	k.mu.Unlock()
	k.waiter.Wake()
	return value
}

func (k *keeper) retain(side abi.Side) {
	k.change(func() { k.value.LastCommanded, k.writeAt, k.awaited = side, 0, true })
}

// latch stores or clears a contradiction of the detection.
func (k *keeper) latch(contradiction bool) Retained {
	return k.change(func() {
		if k.value.Contradiction != contradiction {
			k.value.Contradiction, k.writeAt = contradiction, 0
		}
	})
}

// count counts a turn if a motor was on in it, and returns the counters.
func (k *keeper) count(turn *host.Turn) Retained {
	return k.change(func() {
		if turn.Driven == [abi.MaxMachines]bool{} {
			return
		}
		k.value.Turns++
		for i, driven := range turn.Driven {
			if driven {
				k.value.MachineTurns[i]++
			}
		}
		k.writeAt = min(k.writeAt, k.waiter.Now()+counterDelay)
	})
}

func (k *keeper) stop() { k.change(func() { k.stopping = true }) }

func (k *keeper) run() {
	for {
		k.mu.Lock()
		value, writeAt, awaited, stopping := k.value, k.writeAt, k.awaited, k.stopping
		due := writeAt != wait.Forever && (stopping || writeAt <= k.waiter.Now())
		if due {
			k.writeAt, k.awaited = wait.Forever, false
		}
		k.mu.Unlock()
		switch {
		case due:
			err := k.write(value)
			if err != nil && value.Contradiction && !stopping { // no later command would take it along
				k.change(func() { k.writeAt = min(k.writeAt, k.waiter.Now()+retryDelay) })
			}
			k.report(writeResult{awaited, err})
		case stopping:
			return
		default:
			k.waiter.Wait(writeAt, nil)
		}
	}
}

// report never waits for the loop, which may have ended. The controller awaits one write
// at a time, so an awaited result finds room as long as no other takes the last place.
func (k *keeper) report(r writeResult) {
	if r.awaited || r.err != nil && len(k.results) == 0 {
		k.results <- r
		k.wakeLoop()
	}
}

func (c *Core) hearKeeper() {
	for range len(c.keeper.results) {
		r := <-c.keeper.results
		if r.awaited {
			c.controller.Retained(c.now(), r.err)
			c.act()
		}
		c.noteFailure("writing what the point retains", r.err)
	}
}
