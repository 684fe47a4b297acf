package daemon

import (
	"errors"
	"testing"

	"example.org/pointhost/hw"
)

var errStuck = errors.New("a line is stuck")

// stuckDevice fails to switch off.
type stuckDevice struct{ hw.Device }

func (stuckDevice) Close() error { return errStuck }

func TestAPanicOnTheLoopSwitchesOffAndStopReportsAFailureOfThat(t *testing.T) {
	// Without a controller the loop panics in its first turn.
	d := &Daemon{equipment: equipment{device: stuckDevice{}}, stopped: make(chan struct{}), cancel: func() {}}
	func() {
		defer func() {
			if recover() == nil {
				t.Error("the panic was swallowed")
			}
		}()
		d.run(t.Context())
	}()
	if err := d.Stop(); !errors.Is(err, errStuck) {
		t.Errorf("Stop returned %v", err)
	}
}
