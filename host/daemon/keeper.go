package daemon

import (
	"sync"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/store"
)

// counterDelay is how long the turn counters wait for a command to take them along.
// That saves the flash a write, and keeps the disk free for a motor that waits for it.
const counterDelay = time.Second

// keeper writes what the point retains, off the loop.
type keeper struct {
	write func(store.Retained) error
	// done hears the result of each write, and whether it answers a retain.
	done func(awaited bool, err error)
	wake chan struct{}
	late *time.Timer

	mu      sync.Mutex
	value   store.Retained
	dirty   bool
	awaited bool
}

func newKeeper(value store.Retained, write func(store.Retained) error, done func(awaited bool, err error)) *keeper {
	k := &keeper{value: value, write: write, done: done, wake: make(chan struct{}, 1), late: time.NewTimer(counterDelay)}
	k.late.Stop()
	return k
}

func (k *keeper) retain(side abi.Side) {
	k.mu.Lock()
	k.value.LastCommanded, k.dirty, k.awaited = side, true, true
	k.mu.Unlock()
	select {
	case k.wake <- struct{}{}:
	default:
	}
}

// count counts a turn in which a motor was on.
func (k *keeper) count(turn *host.Turn) {
	if turn.Driven == [abi.MaxMachines]bool{} {
		return
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.value.Turns++
	for i, driven := range turn.Driven {
		if driven {
			k.value.MachineTurns[i]++
		}
	}
	if !k.dirty {
		k.dirty = true
		k.late.Reset(counterDelay)
	}
}

func (k *keeper) counters() store.Retained {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.value
}

func (k *keeper) run(stop <-chan struct{}) {
	for {
		select {
		case <-k.wake:
		case <-k.late.C:
		case <-stop:
			k.flush()
			return
		}
		k.flush()
	}
}

func (k *keeper) flush() {
	k.mu.Lock()
	value, dirty, awaited := k.value, k.dirty, k.awaited
	k.dirty, k.awaited = false, false
	k.mu.Unlock()
	if dirty {
		k.done(awaited, k.write(value))
	}
}
