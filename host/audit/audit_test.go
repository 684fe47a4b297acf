package audit

import (
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func open(t *testing.T, dir string) *Log {
	t.Helper()
	l, err := Open(dir, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(l.Close)
	return l
}

func export(t *testing.T, l *Log) []Entry {
	t.Helper()
	data, err := l.Export()
	if err != nil {
		t.Fatal(err)
	}
	entries, err := Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	return entries
}

func wantActions(t *testing.T, l *Log, want ...string) {
	t.Helper()
	var got []string
	for _, e := range export(t, l) {
		got = append(got, e.Action)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOrderSurvivesARestartAndATornLine(t *testing.T) {
	dir := t.TempDir()
	l := open(t, dir)
	l.Record(Entry{Outcome: Refused, Action: "a"})
	l.Record(Entry{Outcome: Done, Action: "b"})
	l.Record(Entry{Outcome: Done, Action: "torn"})
	l.Close()
	path := filepath.Join(dir, "done.jsonl")
	info, _ := os.Stat(path)
	if err := os.Truncate(path, info.Size()-5); err != nil {
		t.Fatal(err)
	}
	l = open(t, dir)
	l.Record(Entry{Outcome: Done, Action: "c"})
	l.Record(Entry{Outcome: Denied, Action: "d"})
	wantActions(t, l, "a", "b", "c", "d")
}

func TestAFloodIsCountedAndCostsOthersNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := open(t, t.TempDir())
		for range 10_000 {
			l.Record(Entry{Outcome: Denied, Action: "flood"})
		}
		l.Record(Entry{Outcome: Refused, Action: "preload"})
		flood := slices.Repeat([]string{"flood"}, 50)
		wantActions(t, l, append(flood, "preload", "omitted")...)

		time.Sleep(time.Minute)
		l.Record(Entry{Outcome: Denied, Action: "later"})
		wantActions(t, l, append(flood, "preload", "omitted", "later")...)
		if got := export(t, l)[51].Reason; got != "9950 entries were not recorded" {
			t.Error(got)
		}
	})
}

func TestTheLogIsBoundedAndRefusalsNeverPushOutAnUpdate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		l := open(t, dir)
		l.Record(Entry{Outcome: Done, Action: "activate"})
		long := strings.Repeat("\x00é", 10_000)
		for round := range 5 {
			for range 200 {
				l.Record(Entry{Outcome: Refused, Action: strconv.Itoa(round), Who: long, Reason: long})
			}
			time.Sleep(time.Hour)
		}
		entries := export(t, l)
		if entries[0].Action != "activate" || entries[1].Action == "0" || entries[len(entries)-1].Action != "4" {
			t.Errorf("the log runs %q, %q ... %q", entries[0].Action, entries[1].Action, entries[len(entries)-1].Action)
		}
		names, _ := filepath.Glob(filepath.Join(dir, "refused*"))
		for _, name := range names {
			if info, _ := os.Stat(name); len(names) != 2 || info.Size() > maxFile+4096 {
				t.Errorf("%s, one of %d files, has %d bytes", name, len(names), info.Size())
			}
		}
	})
}

func TestRecordDoesNotWaitForTheDisk(t *testing.T) {
	l := open(t, t.TempDir())
	l.disk.Lock()
	for range maxQueue + 7 {
		l.Record(Entry{Outcome: Done, Action: "preload"})
	}
	l.disk.Unlock()
	if entries := export(t, l); len(entries) != maxQueue+1 || entries[maxQueue].Reason != "7 entries were not recorded" {
		t.Errorf("%d entries, the last %+v", len(entries), entries[len(entries)-1])
	}
}

func TestAFailedWriteLeavesATrace(t *testing.T) {
	dir := t.TempDir()
	l := open(t, dir)
	blocker := filepath.Join(dir, "done.jsonl")
	if err := os.Mkdir(blocker, 0o700); err != nil {
		t.Fatal(err)
	}
	l.Record(Entry{Outcome: Done, Action: "lost"})
	l.Flush()
	if err := os.Remove(blocker); err != nil {
		t.Fatal(err)
	}
	l.Record(Entry{Outcome: Done, Action: "kept"})
	wantActions(t, l, "omitted", "kept")
}

func TestANewerFormatIsRefused(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "done.jsonl"), []byte(`{"format":2,"number":"x"}`+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Open(dir, slog.Default()); err == nil || !strings.Contains(err.Error(), "done.jsonl: the audit log has format 2") {
		t.Errorf("got %v", err)
	}
}

func TestAFlippedBitCostsAtMostTheLinesThatItTouches(t *testing.T) {
	good, err := encode(Entry{Format: 1, Number: 1, Action: "a"}, Entry{Format: 1, Number: 2, Action: "b"}, Entry{Format: 1, Number: 3, Action: "c"})
	if err != nil {
		t.Fatal(err)
	}
	for i := range len(good) * 8 {
		data := slices.Clone(good)
		data[i/8] ^= 1 << (i % 8)
		least := 2
		if good[i/8] == '\n' {
			least = 1
		}
		if entries, _, err := parse(data, true); err != nil || len(entries) < least {
			t.Fatalf("bit %d leaves %d entries: %v", i, len(entries), err)
		}
	}
}

func TestEntriesReachTheSystemLogWithoutADisk(t *testing.T) {
	var system strings.Builder
	l, err := Open(filepath.Join(os.DevNull, "audit"), slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	l.Forward(slog.NewJSONHandler(&system, &slog.HandlerOptions{Level: slog.LevelError}))
	l.Record(Entry{Outcome: Refused, Action: "Activate", Who: "a\nb", Item: "logic"})
	l.Close()
	const want = `"level":"WARN","msg":"audit","number":1,"outcome":"refused","action":"Activate","who":"a\nb","item":"logic"}`
	if !strings.Contains(system.String(), want) {
		t.Errorf("got %s", system.String())
	}
}
