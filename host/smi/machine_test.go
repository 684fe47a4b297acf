package smi

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// trace records what the machine yields. Like a subscriber, it sees only changes of a value.
type trace struct {
	lines  []string
	values map[string]string
}

func (r *trace) add(line string) { r.lines = append(r.lines, line) }

func (r *trace) set(name string, value any) {
	if text := fmt.Sprint(value); r.values[name] != text {
		r.values[name] = text
		r.add(name + " " + text)
	}
}

func (r *trace) DataUpdateFinished()                      { r.add("Data_Update_Finished") }
func (r *trace) RebootRequired()                          { r.add("Reboot_Required") }
func (r *trace) CommandMaintenance() bool                 { r.add("MDM_Commanded_Maintenance"); return true }
func (r *trace) TriggerReset() bool                       { r.add("MDM_Triggered_Reset"); return true }
func (r *trace) reverseConnect(on bool)                   { r.set("dial", on) }
func (r *trace) publishOperation(s model.OperationState)  { r.set("operation", s) }
func (r *trace) publishInitDone(done bool)                { r.set("init", done) }
func (r *trace) cancelPreload(item signing.Item, _ error) { r.add("discard " + item.String()) }
func (r *trace) cancelActivation(error)                   { r.add("cancel") }

func (r *trace) publishItem(item signing.Item, s itemState) {
	r.set(item.String()+" preload", s.preload)
	r.set(item.String()+" activation", s.activation)
}

// bench is a machine with the standard's default timers and a preloaded logic.
type bench struct {
	*machine
	t     *testing.T
	trace *trace
	now   time.Duration
}

func newBench(t *testing.T) *bench {
	r := &trace{values: map[string]string{}}
	m := &machine{out: r, timers: DefaultTimers()}
	m.start(func(item signing.Item) bool { return item == signing.Logic })
	r.lines = nil
	return &bench{machine: m, t: t, trace: r, now: time.Hour}
}

func inMaintenance(t *testing.T) *bench {
	b := newBench(t)
	b.registrationsReady(b.now)
	b.readyForMaintenance(b.now)
	b.trace.lines = nil
	return b
}

func (b *bench) ok(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

// start accepts an event whose own output is not the subject of the test.
func (b *bench) start(err error) {
	b.t.Helper()
	b.ok(err)
	b.trace.lines = nil
}

func (b *bench) refused(err error, want string) {
	b.t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		b.t.Fatalf("got %v, want a refusal with %q", err, want)
	}
	b.want()
}

func (b *bench) want(lines ...string) {
	b.t.Helper()
	if !slices.Equal(b.trace.lines, lines) {
		b.t.Fatalf("got  %q\nwant %q", b.trace.lines, lines)
	}
	b.trace.lines = nil
}

// expire shows that nothing happens until exactly d has passed.
func (b *bench) expire(d time.Duration) {
	b.t.Helper()
	b.tick(b.now + d - 1)
	b.want()
	b.now += d
	b.tick(b.now)
}

func (b *bench) wantReason(item signing.Item, want string) {
	b.t.Helper()
	if got := b.items[item].reason; !strings.Contains(got, want) {
		b.t.Errorf("the reason is %q, want %q", got, want)
	}
}

var finished = []string{"init false", "operation NotMaintenance", "Data_Update_Finished"}

func TestConTmaxSMIConnection(t *testing.T) {
	b := newBench(t)
	b.readyForMaintenance(b.now)
	b.want("dial true")
	b.expire(20 * time.Second)
	b.want("Data_Update_Finished", "dial false")
	b.registrationsReady(b.now) // too late for Maintenance
	b.expire(time.Hour)
	b.want()
}

func TestConTmaxResponseMDM(t *testing.T) {
	b := inMaintenance(t)
	b.now += 9 * time.Second
	b.start(b.open(b.now, signing.Config))
	b.expire(time.Minute) // it does not run during a transfer
	b.close()
	b.verified(b.now, nil)
	b.want("config preload NotYetPreloadable", "config activation ReadyForActivation")
	b.refused(b.activate(b.now+time.Second, signing.Trust), "no verified version") // a refusal does not restart it
	b.expire(10 * time.Second)
	b.want(finished...)
}

func TestConTmaxDataTransmission(t *testing.T) {
	for _, closed := range []bool{false, true} {
		b := inMaintenance(t)
		b.timers.Items[signing.Trust] = ItemTimers{DataTransmission: time.Minute}
		b.start(b.open(b.now, signing.Trust))
		b.expire(time.Minute)
		b.want("discard trust", "trust preload PreloadingAborted")

		b.start(b.open(b.now, signing.Logic))
		if closed {
			b.close()
		}
		b.expire(300 * time.Second)
		b.want("discard logic", "logic preload PreloadingAborted", "logic activation NotYetActivatable")
		b.wantReason(signing.Logic, "Con_tmax_DataTransmission (5m0s)")
		b.refused(b.activate(b.now, signing.Logic), "no verified version")
	}
}

func TestConTmaxDataInstallation(t *testing.T) {
	b := inMaintenance(t)
	for _, limit := range []time.Duration{60 * time.Second, 30 * time.Second} {
		b.start(b.activate(b.now, signing.Logic))
		b.expire(limit)
		b.want("cancel")
		b.expire(time.Hour) // the update goes on until the result is known
		b.installed(b.now, false, errors.New("context canceled"))
		b.want("logic activation ActivationAborted")
		b.wantReason(signing.Logic, "Con_tmax_DataInstallation")
		b.timers.Items[signing.Logic] = ItemTimers{DataInstallation: 30 * time.Second}
	}
}

func TestACommitOutranksALateAbort(t *testing.T) {
	b := inMaintenance(t)
	b.start(b.activate(b.now, signing.Logic))
	b.refused(b.maintainingFinished(b.now), "logic is being activated")
	b.ok(b.abort(b.now))
	b.connectionClosed(b.now)
	b.want("cancel", "cancel")
	b.installed(b.now, false, nil)
	b.want(append([]string{"logic activation NotYetActivatable"}, finished...)...)
}

func TestAStoppedUpdateDoesNotAnswerTheNextReadyForMaintenance(t *testing.T) {
	b := inMaintenance(t)
	b.start(b.activate(b.now, signing.Logic))
	b.dataUpdateStop(b.now)
	b.readyForMaintenance(b.now) // the point has booted again
	b.want("init false", "operation NotMaintenance", "cancel")
	b.installed(b.now, false, errors.New("context canceled"))
	b.want("logic activation ActivationAborted", "operation Maintenance", "logic activation ReadyForActivation", "init true")
}

func TestDataUpdateStopEndsTheReverseConnect(t *testing.T) {
	b := newBench(t)
	b.readyForMaintenance(b.now)
	b.dataUpdateStop(b.now)
	b.tick(b.now + time.Hour)
	b.want("dial true", "dial false")
}

func TestRebootRequired(t *testing.T) {
	b := inMaintenance(t)
	b.start(b.activate(b.now, signing.Logic))
	b.installed(b.now, true, nil)
	b.want("init false", "operation NotMaintenance", "logic activation NotYetActivatable", "Reboot_Required")
	b.readyForMaintenance(b.now)
	b.want("operation Maintenance", "init true")
}

func TestAReleaseWaitsForTheAsynchronousPreload(t *testing.T) {
	b := newBench(t)
	b.registrationsReady(b.now)
	b.start(b.startAsyncPreload(b.now))
	b.refused(b.activate(b.now, signing.Logic), "not been released")
	b.refused(b.safeMaintenance(), "asynchronous preload")
	b.refused(b.requestReset(), "in progress")
	b.readyForMaintenance(b.now)
	b.refused(b.activate(b.now, signing.Logic), "Maintenance begins when")
	b.ok(b.maintainingFinished(b.now))
	b.want("init false", "operation Maintenance", "init true")
}

func TestAReleaseOutlivesTheConnectionOfAnAsynchronousPreload(t *testing.T) {
	b := newBench(t)
	b.registrationsReady(b.now)
	b.ok(b.startAsyncPreload(b.now))
	b.start(b.open(b.now, signing.Safety))
	b.readyForMaintenance(b.now)
	b.connectionClosed(b.now)
	b.want("discard safety", "safety preload PreloadingAborted", "init false", "dial true")
	b.expire(20 * time.Second)
	b.want("Data_Update_Finished", "dial false")
}

func TestMaintainingFinishedWaitsForTheVerification(t *testing.T) {
	b := inMaintenance(t)
	b.start(b.open(b.now, signing.Config))
	b.refused(b.maintainingFinished(b.now), "config is being preloaded")
	b.refused(b.open(b.now, signing.Trust), "config is being preloaded")
	b.close()
	b.ok(b.maintainingFinished(b.now))
	b.want()
	b.verified(b.now, nil)
	b.want(append([]string{"config preload NotYetPreloadable", "config activation ReadyForActivation"}, finished...)...)
}

func TestAnItemThatTheStoreDroppedIsNotReady(t *testing.T) {
	b := inMaintenance(t)
	b.recheck(signing.Logic, false)
	b.want("logic activation NotYetActivatable")
	b.refused(b.activate(b.now, signing.Logic), "no verified version")
}
