package credentials

import (
	"sync"
	"sync/atomic"
)

// Keyring holds the last credentials that loaded without a fault. The zero value is empty, and ready for use.
type Keyring struct {
	// Current is nil until a load has succeeded.
	Current atomic.Pointer[Set]

	mu    sync.Mutex
	stamp string
	fault error // of the latest load
}

// Refresh reads the files with load if one of them has changed, or always. It reports whether Current is new.
func (k *Keyring) Refresh(files Files, load func(Files) (*Set, error), always bool) (loaded bool, err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	stamp := files.stamp()
	if stamp == k.stamp && !always {
		return false, nil
	}
	k.stamp = stamp
	s, err := load(files)
	if err == nil && k.Current.Load() != nil {
		err = s.Damage // a file may be half written, and what it held before is known
	}
	k.fault = err
	if err != nil {
		return false, err
	}
	k.Current.Store(s)
	return true, nil
}

// Fault says why the files did not load when they were last read. It may wait for the disk.
func (k *Keyring) Fault() error {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.fault
}
