package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/signing"
)

var testLogic = Logic{
	Digest: signing.Sum([]byte("module")), Version: "1.2.3",
	Point: abi.Config{Machines: 1, MaxOperationMillis: 6000, Driven: [8]bool{true}, Crucial: [8]bool{true}},
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, dir string) *Writer {
	t.Helper()
	w, err := Open(dir, 1<<20, slog.New(slog.DiscardHandler))
	must(t, err)
	w.SetLogic(testLogic)
	return w
}

// nth is a step that differs from its neighbours in every part.
func nth(n int) *host.Step {
	s := &host.Step{At: time.Duration(n) * 1234567}
	s.Input.Event, s.Input.Detect[0] = abi.EventInputs, abi.Detection(n)
	s.Output.Drive[0], s.Output.TimerMillis = abi.Drive(n%3), uint32(n)
	binary.LittleEndian.PutUint32(s.State[60:], uint32(n*7919))
	return s
}

func isNth(s *Step, n int) bool {
	want := nth(n)
	return *s.Logic == testLogic && s.At == want.At && s.State == want.State && s.Input == want.Input && s.Output == want.Output
}

func export(t testing.TB, w *Writer) []byte {
	t.Helper()
	from, err := w.Export()
	must(t, err)
	data, err := io.ReadAll(from)
	must(t, errors.Join(err, from.Close()))
	return data
}

// threeBlocks holds steps 0 to 5, two in each block.
func threeBlocks(t testing.TB) (data []byte, ends []int) {
	w := open(t, t.TempDir())
	defer w.Close()
	for n := 0; n < 6; n += 2 {
		w.Step(nth(n))
		w.Step(nth(n + 1))
		data = export(t, w)
		ends = append(ends, len(data))
	}
	return data, ends
}

func TestTheOldestEntriesMakeRoom(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, n := t.TempDir(), 0
		for range 3 { // restarts
			w := open(t, dir)
			for range 40_000 {
				if w.Step(nth(n)); n%500 == 0 {
					synctest.Wait()
				}
				n++
			}
			w.Close()
		}
		files, err := listFolder(dir)
		must(t, err)
		if size := files.size(); size > 1<<20 || size < 3<<18 {
			t.Errorf("the journal has %d bytes", size)
		}
		entries, err := Load(dir)
		must(t, err)
		for i := range entries {
			number, step := n-len(entries)+i, &entries[i].Step
			if !isNth(step, number) || step.Follows != (i > 0 && number%40_000 != 0) {
				t.Fatalf("entry %d is not step %d: %+v", i, number, step)
			}
		}
	})
}

func TestItWritesRarelyButAFaultAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := open(t, t.TempDir())
		defer w.Close()
		w.Step(nth(1))
		time.Sleep(flushDelay - time.Millisecond)
		w.Step(nth(2))
		if synctest.Wait(); w.Size() != 0 {
			t.Fatal("written before the delay")
		}
		time.Sleep(time.Millisecond)
		synctest.Wait()
		written := w.Size()
		if time.Sleep(time.Hour); written == 0 || w.Size() != written {
			t.Fatalf("%d bytes after the delay, %d after an idle hour", written, w.Size())
		}
		w.Note(KindFault, "veto")
		if synctest.Wait(); w.Size() == written {
			t.Error("the fault was not written")
		}
	})
}

func TestAStuckDiskBlocksNobodyAndTheLossShows(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := open(t, t.TempDir())
		defer w.Close()
		stuck := make(chan struct{})
		w.requests <- func() { <-stuck }
		for n := range queueSize + 7 {
			w.Step(nth(n))
		}
		close(stuck)
		synctest.Wait()
		w.Step(nth(0))
		entries, err := Parse(export(t, w))
		must(t, err)
		loss, after := entries[queueSize], entries[queueSize+1]
		if loss.Kind != KindLoss || !strings.HasPrefix(loss.Text, "7 entries") || after.Step.Follows {
			t.Errorf("got %+v, then %+v", loss, after)
		}
	})
}

func TestDamageCostsOnlyItsBlock(t *testing.T) {
	data, ends := threeBlocks(t)
	for at := ends[0]; at < ends[1]; at++ {
		flipped := bytes.Clone(data)
		flipped[at] ^= 0x10
		torn := append(bytes.Clone(data[:at+1]), data[ends[1]:]...) // a crash, and then a restart
		if at == ends[1]-1 {
			torn = flipped
		}
		for _, damaged := range [][]byte{flipped, torn} {
			e, err := Parse(damaged)
			if err != nil || len(e) != 5 || !isNth(&e[1].Step, 1) || e[2].Kind != KindLoss || !isNth(&e[3].Step, 4) || e[3].Step.Follows || !e[4].Step.Follows {
				t.Fatalf("damage at byte %d: %v, %+v", at, err, e)
			}
		}
	}
}

func TestWhatIsNoJournalOfThisFormat(t *testing.T) {
	data, ends := threeBlocks(t)
	newer := bytes.Clone(data[:ends[0]])
	newer[headerSize-1]++
	binary.LittleEndian.PutUint32(newer[4:], crc32.Checksum(newer[8:], castagnoli))
	for want, data := range map[string][]byte{
		"has format 2":    newer,
		"not a journal":   []byte("steps: []"),
		"too many places": bytes.Repeat([]byte(magic), 2*maxFalseBlocks),
	} {
		if _, err := Parse(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// testdata/format1.journal was written by the first release. It must open for ever.
func TestFormat1(t *testing.T) {
	path := filepath.Join("testdata", "format1.journal")
	e, err := Load(path)
	must(t, err)
	if len(e) != 6 || e[0].Kind != KindBoot || e[0].Text != "boot" || e[0].Time.Year() != 2026 ||
		!isNth(&e[1].Step, 1) || !isNth(&e[2].Step, 2) || !e[2].Step.Follows || e[2].Step.Failure != Vetoed ||
		e[3].Turn != (Turn{abi.Left, host.TurnTimedOut, 6 * time.Second}) || e[4].Kind != KindUpdate || e[5].Kind != KindFault {
		t.Errorf("got %+v", e)
	}
}

// FuzzParse gives the content a right checksum, or the fuzzer would never get past it.
func FuzzParse(f *testing.F) {
	data, ends := threeBlocks(f)
	f.Add(data[headerSize:ends[0]])
	f.Fuzz(func(t *testing.T, records []byte) {
		e := encoder{bytes: append(make([]byte, headerSize), records...)}
		entries, _ := Parse(e.finish())
		for _, entry := range entries {
			if entry.Kind == KindStep && entry.Step.Logic.Point.Validate() != nil {
				t.Fatalf("a step of an invalid point: %+v", entry)
			}
		}
	})
}
