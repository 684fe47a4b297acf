package watch

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

var noon = time.Date(2030, 1, 1, 12, 0, 0, 0, time.UTC)

func at(seconds float64) time.Time { return noon.Add(time.Duration(seconds * float64(time.Second))) }

func TestAnEndPositionIsCurrentOnlyWhileTheControllerTicks(t *testing.T) {
	var heard []string
	w := newWatcher(Target{Endpoint: "w1:4840"}, func(_ string, e Event) { heard = append(heard, strings.Split(e.Text, ":")[0]) })
	is := func(now float64, want string) {
		t.Helper()
		if p := w.point(at(now)); p.Freshness() != want || (p.Problem == "") != (want == "live") {
			t.Errorf("at %v s: %s with problem %q, want %s", now, p.Freshness(), p.Problem, want)
		}
	}
	w.state = &State{Position: Position(model.PositionLeft)}
	is(0, "none")
	w.tick(at(1), noon.AddDate(-20, 0, 0)) // the point's own clock may be anywhere
	is(4, "live")
	is(4.001, "stale")
	w.tick(at(5), noon)
	is(5, "live")
	w.markStale(at(6), "cut")
	w.markStale(at(7), "refused")
	is(6, "stale")
	w.state.Position = Position(model.PositionRight)
	if p := w.point(at(7)); p.LastKnown.Position.String() != "left" || !p.Seen.Equal(at(5)) || p.Problem != "refused" {
		t.Errorf("while stale: %+v", p)
	}
	w.tick(at(8), noon)
	if want := []string{"live", "stale", "live"}; !slices.Equal(heard, want) {
		t.Errorf("heard %q, want %q", heard, want)
	}
}

func TestAClockThatNeverMovesIsNoSignOfLife(t *testing.T) {
	s := &session{watcher: newWatcher(Target{}, nil)}
	s.state = &State{}
	for i, clock := range []time.Time{noon, noon, at(-3600)} {
		s.hearClock(uaclient.Value{Data: clock})
		if live := s.problem == ""; live != (i == 2) {
			t.Errorf("after value %d: live is %v", i, live)
		}
	}
}

func TestTheJournalFillsOnlyWhatWasNotHeard(t *testing.T) {
	turn := func(seconds float64) Event {
		return Event{Time: at(seconds), Text: "turn", Turn: &Turn{Time: at(seconds)}}
	}
	var h history
	h.resume(at(10))
	h.add(turn(11))
	h.hear(at(11))
	h.resume(at(20))
	h.add(turn(21))
	recorded := []Event{turn(1), turn(11.002), turn(15), turn(20.999)}
	h.fill(recorded)
	h.fill(recorded)
	var got []float64
	for _, turn := range h.Turns {
		got = append(got, turn.Time.Sub(noon).Seconds())
	}
	if want := []float64{1, 11, 15, 21}; !slices.Equal(got, want) || len(h.Events) != len(want) {
		t.Errorf("turns at %v and %d events, want %v", got, len(h.Events), want)
	}
}

func TestAPeerCannotGrowOrSpoilTheHistory(t *testing.T) {
	var h history
	for i := range 1000 {
		h.add(fromSDI(&uaclient.Event{
			Time: noon.AddDate(20_000, 0, 0), Message: "\x1b[2J" + strings.Repeat("é", 2000),
			Fields: map[string]any{"TurnTime": []float32{5, float32(math.NaN()), float32(math.Inf(1))}[i%3], "CommandedPosition": int32(i - 500)},
		}))
	}
	if len(h.Events) != maxEvents || len(h.Turns) != maxTurns || slices.ContainsFunc(h.Turns, func(t Turn) bool { return t.Millis != 5 }) {
		t.Errorf("%d events, and turns %v", len(h.Events), h.Turns)
	}
	if e := h.Events[0]; e.Text != `\x1b[2J`+strings.Repeat("é", maxText-4)+"…" || !e.Time.IsZero() {
		t.Errorf("got %+v", e)
	}
}

func TestProgress(t *testing.T) {
	for _, c := range []struct {
		item      Item
		operation smi.OperationState
		want      string
	}{
		{Item{preload: smi.ReadyForPreload}, smi.Maintenance, "idle"},
		{Item{preload: smi.Preloading, AbortReason: "old"}, smi.NotMaintenance, "preloading"},
		{Item{AbortReason: "altered"}, smi.NotMaintenance, "aborted"},
		{Item{Preloaded: "2.0.0"}, smi.NotMaintenance, "preloaded"},
		{Item{Preloaded: "2.0.0"}, smi.Maintenance, "released"},
		{Item{Preloaded: "2.0.0", activation: smi.Activating}, smi.Maintenance, "activating"},
	} {
		if got := c.item.progress(c.operation).String(); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

func hasEveryWord[M model.Enum, E ~int32](t *testing.T, word func(E) string) {
	t.Helper()
	n := E(len(M(0).Type().Values))
	if lastWord, beyond := word(n-1), word(n); lastWord[0] <= '9' || beyond[0] > '9' {
		t.Errorf("%s has %d values, but the words end with %q and %q", M(0).Type().Name, n, lastWord, beyond)
	}
}

func TestEveryValueOfTheModelHasAWord(t *testing.T) {
	hasEveryWord[model.PointPosition](t, Position.String)
	hasEveryWord[model.Degraded](t, Degraded.String)
	hasEveryWord[model.Commanded](t, Side.String)
	hasEveryWord[model.Movement](t, Movement.String)
	hasEveryWord[model.Ability](t, Ability.String)
	hasEveryWord[model.StatusTechnical](t, Health.String)
	hasEveryWord[model.Connection](t, Connection.String)
	hasEveryWord[model.PDIConnection](t, PDI.String)
	hasEveryWord[model.TurnFailure](t, Outcome.String)
}

func TestEachWarningIsToldOnce(t *testing.T) {
	v := &variables{stores: map[*ua.NodeID]func(any) Event{}}
	v.bindPoint()
	node := v.nodes[slices.IndexFunc(v.nodes, func(n *ua.NodeID) bool { return n.StringID() == "Point.Warnings" })]
	var told []string
	for _, warnings := range [][]string{{"a"}, {"a", "b\x1b", "c"}, {"c"}, {"a"}} {
		told = append(told, v.store(node, uaclient.Value{Data: warnings}).Text)
	}
	if want := []string{"a", `b\x1b; c`, "", "a"}; !slices.Equal(told, want) {
		t.Errorf("told %q, want %q", told, want)
	}
}
