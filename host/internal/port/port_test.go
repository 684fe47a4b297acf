package port

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/guard"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/failure"
	"example.org/pointhost/signing"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pass returns what the vital process makes of a request, and how many of its bytes it has left unread.
func pass(gate *Gate, r Request) (got *Request, unread int, err error) {
	var pipe bytes.Buffer
	_ = r.Write(&pipe) // a buffer takes all
	got, err = ReadRequest(&pipe, gate, func(int64) error { return nil })
	return got, pipe.Len(), err
}

func TestEachStateAllowsItsVerbs(t *testing.T) {
	updates := []Verb{Preload, PreloadPrevious, Discard, Successors, Activate}
	for running, forbidden := range map[Verb][]Verb{
		Alive: nil, Preload: updates, PreloadPrevious: updates, Discard: updates, Snapshot: {Snapshot},
		Activate: append(updates, FinishUpdate, EnterMaintenance, Reset),
	} {
		for verb := range Verb(255) {
			var gate Gate
			_, _, err := pass(&gate, Request{Header: Header{Verb: running}})
			check(t, err)
			known := verb > 0 && verb < NumVerbs
			_, _, err = pass(&gate, Request{Header: Header{Verb: verb}})
			if refused := errors.Is(err, ErrViolation); refused != (!known || slices.Contains(forbidden, verb)) {
				t.Errorf("%v after %v: %v", verb, running, err)
			} else if refused && known {
				gate.Answered(running)
				_, _, err = pass(&gate, Request{Header: Header{Verb: verb}})
				check(t, err)
			}
		}
	}
}

func TestDataPastItsLimitIsRefusedUnread(t *testing.T) {
	for verb := Alive; verb < NumVerbs; verb++ {
		want := Request{Header{verb, signing.Trust, true, true, 1 << 63, signing.Sum(nil)}, make([]byte, verb.MaxData()), nil}
		if got, _, err := pass(new(Gate), want); err != nil || got.Header != want.Header || len(got.Data) != len(want.Data) {
			t.Errorf("%v at its limit: %v", verb, err)
		}
		want.Data = append(want.Data, 0)
		if _, unread, err := pass(new(Gate), want); !errors.Is(err, ErrViolation) || unread != len(want.Data) {
			t.Errorf("%v past its limit: %v, with %d bytes unread", verb, err, unread)
		}
	}
	if _, _, err := pass(new(Gate), Request{Header: Header{Verb: Discard, Item: signing.NumItems}}); !errors.Is(err, ErrViolation) {
		t.Errorf("an item that there is not: %v", err)
	}
}

// fill sets all that can be reached from a value. It fails at a field that a message would drop.
func fill(t *testing.T, v reflect.Value) {
	switch v.Interface().(type) {
	case time.Time:
		v.Set(reflect.ValueOf(time.Unix(1, 0).UTC()))
		return
	case netip.AddrPort:
		v.Set(reflect.ValueOf(netip.MustParseAddrPort("[fe80::1%eth0]:1")))
		return
	case *credentials.Set: // which the system tests send
		return
	}
	switch kind := v.Kind(); {
	case v.Type() == reflect.TypeFor[error]():
		v.Set(reflect.ValueOf(sentError{"text", failure.Trap}))
	case kind == reflect.Interface: // the network's, which a boot leaves out
	case kind == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem())
	case kind == reflect.Struct:
		for field, value := range v.Fields() {
			if !field.IsExported() {
				t.Fatalf("%v has the field %s", v.Type(), field.Name)
			}
			fill(t, value)
		}
	case kind == reflect.Map:
		element := reflect.New(v.Type().Elem()).Elem()
		fill(t, element)
		v.Set(reflect.MakeMap(v.Type()))
		v.SetMapIndex(reflect.Zero(v.Type().Key()), element)
	case kind == reflect.Slice, kind == reflect.Array:
		if kind == reflect.Slice {
			v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		}
		for i := range v.Len() {
			fill(t, v.Index(i))
		}
	case kind == reflect.String:
		v.SetString("text")
	case kind == reflect.Bool:
		v.SetBool(true)
	default:
		v.Set(reflect.ValueOf(1).Convert(v.Type()))
	}
}

func TestAMessageArrivesWhole(t *testing.T) {
	var pipe bytes.Buffer
	sender, receiver := NewSender(&pipe), NewReceiver(&pipe)
	var want Message
	fill(t, reflect.ValueOf(&want).Elem())
	for range 2 {
		var sent Message
		fill(t, reflect.ValueOf(&sent).Elem())
		check(t, sender.Send(&sent))
	}
	for range 2 {
		got, err := receiver.Receive()
		check(t, err)
		if !reflect.DeepEqual(got, &want) {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
	}
}

func TestAnErrorKeepsItsTextAndItsKind(t *testing.T) {
	for kind, err := range map[failure.Kind]error{
		failure.Fatal: fmt.Errorf("logic: %w", host.ErrFatal), failure.Veto: fmt.Errorf("guard: %w", guard.Malformed+1), failure.Trap: io.EOF,
	} {
		var pipe bytes.Buffer
		note := core.Note{Err: err, Step: host.Step{Err: err}, State: core.State{Fault: err, Warning: err}, Link: new(core.Link)}
		note.Link.Faults[1] = err
		check(t, NewSender(&pipe).Send(&Message{Events: []Event{{Note: note}}, Replies: []Reply{{Err: err}}}))
		m, failed := NewReceiver(&pipe).Receive()
		check(t, failed)
		if got := m.Events[0].Note.Step.Err; got.Error() != err.Error() || failure.Of(got) != kind {
			t.Errorf("%v arrives as %v", err, m.Events)
		}
	}
}

func TestALineOfTheLogFitsAndForgesNothing(t *testing.T) {
	record := slog.NewRecord(time.Time{}, slog.LevelWarn, "first\nsecond", 0)
	record.Add("count", 7, "level", "ERROR", "process", "vital", "a b", "c", "stack", strings.Repeat("\x00", 1<<20))
	r, _, err := pass(new(Gate), *LogRequest(&record))
	check(t, err)
	got, err := r.LogRecord()
	check(t, err)
	got.Time = time.Time{}
	var text strings.Builder
	check(t, slog.NewJSONHandler(&text, nil).Handle(t.Context(), got))
	if want := `{"level":"WARN","msg":"first\nsecond","count":7,"stack":"\u0000`; !strings.HasPrefix(text.String(), want) {
		t.Errorf("got %.100s", text.String())
	}
}
