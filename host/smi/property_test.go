package smi

import (
	"errors"
	"math/rand/v2"
	"testing"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// world is the machine's surroundings, which keep their own account of what holds.
type world struct {
	*trace
	t        *testing.T
	waiting  bool // the life cycle is in WAITING_FOR_DATA_UPDATE
	inFlight bool // an activation has started and not returned
	verified [signing.NumItems]bool
}

func (w *world) DataUpdateFinished() {
	if !w.waiting || w.inFlight {
		w.t.Fatalf("Data_Update_Finished with waiting %v and an activation in flight %v", w.waiting, w.inFlight)
	}
	w.waiting = false
}

func (w *world) RebootRequired()                          { w.waiting = false }
func (w *world) cancelPreload(item signing.Item, _ error) { w.verified[item] = false }

func (w *world) step(m *machine, now time.Duration, random *rand.Rand) {
	item := signing.Item(random.IntN(signing.NumItems))
	result := []error{nil, nil, errors.New("failed")}[random.IntN(3)]
	switch event := random.IntN(20); {
	case event == 0 && !w.waiting:
		w.waiting = true
		m.readyForMaintenance(now)
	case event == 1 && random.IntN(3) == 0:
		w.waiting = false
		m.dataUpdateStop(now)
	case event == 2 && random.IntN(3) == 0:
		m.connectionClosed(now)
	case event == 3:
		m.registrationsReady(now)
	case event == 4 && m.state == verifying:
		w.verified[m.item] = result == nil
		m.verified(now, result)
	case event == 5 && w.inFlight:
		w.inFlight, w.verified[m.item] = false, result != nil
		m.installed(now, random.IntN(4) == 0, result)
	case m.connected:
		w.request(m, now, event, item)
	}
}

func (w *world) request(m *machine, now time.Duration, event int, item signing.Item) {
	switch {
	case event == 6:
		_ = m.startAsyncPreload(now)
	case event == 7:
		_ = m.maintainingFinished(now)
	case event == 8:
		_ = m.abort(now)
	case event == 9:
		_ = m.open(now, item)
	case event < 13 && m.state == transferring:
		m.close()
	case event >= 13 && m.activate(now, item) == nil:
		if !w.waiting || !w.verified[item] || w.inFlight {
			w.t.Fatalf("%v is activated in %+v", item, w)
		}
		w.inFlight = true
	}
}

// Whatever the order of events: only verified items are activated, only while the life cycle waits;
// the life cycle never goes on during an activation; and it never waits with no end in sight.
func TestAnyOrderOfEventsIsSafeAndLive(t *testing.T) {
	random := rand.New(rand.NewPCG(120, 36))
	w := &world{trace: &trace{values: map[string]string{}}, t: t}
	m := &machine{out: w, timers: DefaultTimers()}
	m.start(func(signing.Item) bool { return false })
	var now time.Duration
	seen := map[state]bool{}
	for range 200_000 {
		now += []time.Duration{0, 0, 0, 0, 0, time.Second, time.Second, 7 * time.Second}[random.IntN(8)]
		m.tick(now)
		w.step(m, now, random)
		w.lines, seen[m.state] = nil, true
		if w.waiting && !m.timed && !w.inFlight {
			t.Fatalf("the life cycle waits for ever in state %d", m.state)
		}
		if w.values["operation"] == model.Maintenance.String() && !w.waiting {
			t.Fatal("Maintenance is shown while the life cycle has gone on")
		}
	}
	if len(seen) != int(activating)+1 {
		t.Errorf("only the states %v were reached", seen)
	}
}
