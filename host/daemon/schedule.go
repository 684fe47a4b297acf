package daemon

import (
	"errors"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/core/wait"
	"example.org/pointhost/host/internal/realtime"
	"example.org/pointhost/host/internal/warnings"
)

// schedule says where the core's goroutines sleep, and with what priority they wake.
// A right that the process lacks is only a warning: a slower point is better than none.
func schedule(o *core.Options, wanted config.Realtime, board *warnings.Board) (err error) {
	if wanted.LockMemory {
		board.Set("realtime.lock_memory", realtime.LockMemory())
	}
	if o.Loop, err = wait.Native(); err != nil {
		return err
	}
	if wanted.Priority == 0 {
		o.Keeper = wait.Portable()
		return nil
	}
	// A 4-wire motor waits for the keeper, so that too is woken by the kernel and not by an ordinary thread.
	if o.Keeper, err = wait.Native(); err != nil {
		return errors.Join(err, o.Loop.Close())
	}
	o.Enter = func() {
		if err := realtime.RaiseThread(wanted.Priority); err != nil {
			go board.Set("realtime.priority", err) // the core must not wait for the log
		}
	}
	return nil
}
