package daemon

import (
	"context"
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/hw"
)

// workQueue bounds the work that other goroutines can have waiting for the loop.
const workQueue = 64

var errStopped = errors.New("the point is shutting down")

func (d *Daemon) now() time.Duration { return time.Since(d.origin) }

// run is the one goroutine that owns the controller, RaSTA, the SMI machine and the
// hardware. If it hangs, the RaSTA heartbeats, the hardware heartbeat and the
// watchdog all stop with it.
func (d *Daemon) run(ctx context.Context) {
	defer close(d.stopped)
	// Deferred, because GPIO lines can keep their level after a panic has ended the process.
	defer func() {
		if err := d.equipment.close(); err != nil {
			d.switchOffErr = fmt.Errorf("switching off: %w", err)
		}
		d.link.close(d.now())
	}()
	timer := time.NewTimer(0)
	defer timer.Stop()
	var armed time.Duration
	for {
		if deadline := d.advance(); deadline != armed {
			armed = deadline
			timer.Reset(deadline - d.now())
		}
		select {
		case d.link.packet = <-d.link.packets():
			d.link.machine.Receive(d.now(), d.link.packet.Channel, d.link.packet.Bytes())
		case <-d.equipment.changed():
			d.readInputs()
		case work := <-d.work:
			work(d.now())
		case <-timer.C:
			armed = 0
		case <-ctx.Done():
			return
		}
	}
}

// advance does everything that is due, and returns when something will be next.
func (d *Daemon) advance() time.Duration {
	now := d.now()
	d.controller.Tick(now)
	d.act()
	d.smi.Tick(now)
	d.act()
	d.serveLink()
	if now >= d.heartbeatAt {
		d.heartbeatAt = now + hw.HeartbeatPeriod
		d.heartbeat()
		if now >= d.linkShownAt+linkPeriod {
			d.showLink()
		}
	}

	deadline := min(d.heartbeatAt, d.link.deadline())
	if at, due := d.controller.Deadline(); due {
		deadline = min(deadline, at)
	}
	if at, due := d.smi.Deadline(); due {
		deadline = min(deadline, at)
	}
	return deadline
}

// act carries out the controller's actions, and those that follow from them. It reads the inputs only
// once the hardware has all outputs, or a machine could seem settled under a voltage that is about to go.
func (d *Daemon) act() {
	for d.takeActions() {
		d.readInputs()
	}
}

func (d *Daemon) takeActions() (switched bool) {
	for a := &d.action; d.controller.Next(a); {
		switch a.Kind {
		case host.ActionSwitch:
			d.switchOutputs(a.Outputs)
			switched = true
		case host.ActionSend:
			d.send(a.Telegram)
		case host.ActionRetain:
			d.keeper.retain(a.Side)
		case host.ActionDisconnect:
			d.link.disconnect(d.now())
		case host.ActionBoot:
			d.beginBoot()
		case host.ActionReadyForMaintenance:
			d.smi.ReadyForMaintenance(d.now())
		case host.ActionStopDataUpdate:
			d.smi.DataUpdateStop(d.now())
		default:
			d.note(a)
		}
	}
	return switched
}

// post has work run on the loop. It drops the work once the loop has ended.
func (d *Daemon) post(work func(now time.Duration)) {
	select {
	case d.work <- work:
	case <-d.stopped:
	}
}

// call is post that waits for the result, and for the actions that the work causes.
func (d *Daemon) call(work func(now time.Duration) error) error {
	result := make(chan error, 1)
	d.post(func(now time.Duration) {
		err := work(now)
		d.act()
		result <- err
	})
	select {
	case err := <-result:
		return err
	case <-d.stopped:
	}
	select {
	case err := <-result:
		return err
	default:
		return errStopped
	}
}
