package store

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/signing"
)

func mend(t *testing.T, s *Store) []string {
	t.Helper()
	mended, err := s.Mend()
	check(t, err)
	return mended
}

func wantRoom(t *testing.T, s *Store, want string) {
	t.Helper()
	if err := s.CheckRoom(); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Fatalf("got %v, want %q", err, want)
	}
}

func TestNoFlippedBitOfOneIndexFileChangesTheState(t *testing.T) {
	index := holding("1.0.0", []byte("a"))
	index.Items[signing.Logic].Floor.Version, index.Lineage = "2.0.0", [][]byte{[]byte("revocations")}
	folder := disktest.New()
	check(t, open(t, folder).Commit(index, []byte("a")))
	good, err := folder.Read(indexName, maxTwinSize)
	check(t, err)
	for _, name := range []string{indexName, indexName + copySuffix} {
		for i := range len(good) * 8 {
			data := slices.Clone(good)
			data[i/8] ^= 1 << (i % 8)
			folder.Put(indexName, good)
			folder.Put(indexName+copySuffix, good)
			folder.Put(name, data)
			if s := open(t, folder); !reflect.DeepEqual(s.Index(), index) || len(spoiled(folder, indexName, s.twins.inForce[indexName])) > 0 {
				t.Fatalf("bit %d of %s: %+v", i, name, s.Index())
			}
		}
	}
}

func TestDamageIsMendedWhileTheStoreIsOpen(t *testing.T) {
	folder := disktest.New()
	s := open(t, folder)
	note, _, err := OpenNote[int](s, "note")
	check(t, err)
	check(t, note.Write(7))
	for _, name := range []string{indexName, indexName + copySuffix, "note", "note" + copySuffix} {
		check(t, folder.Remove(name))
		if got := mend(t, s); !slices.Equal(got, []string{name}) || mend(t, s) != nil {
			t.Errorf("without %s, mended %v", name, got)
		}
	}
}

func TestFullDiskTakesAnUpdateFromTheReserve(t *testing.T) {
	folder := disktest.New()
	s := open(t, folder)
	old, next := bytes.Repeat([]byte("a"), 400<<10), bytes.Repeat([]byte("b"), 450<<10)
	check(t, s.Commit(holding("1.0.0", old), old))
	mend(t, s)
	wantRoom(t, s, "")
	folder.Capacity = 1500 << 10
	wantRoom(t, s, "nearly full")
	fill := func(name string) {
		free, err := folder.Room()
		check(t, err)
		folder.Put(name, make([]byte, free))
	}
	fill("foreign")
	wantRoom(t, s, "but for the room that is reserved")

	preloaded := s.Index()
	preloaded.Items[signing.Logic].Preloaded = Entry{File: signing.Sum(next), Version: "2.0.0"}
	check(t, s.Commit(preloaded, next))
	fill("more")
	wantRoom(t, s, "less is reserved")
	check(t, s.Commit(holding("2.0.0", next)))
}

func TestReadOnlyStoreOpensAndRecovers(t *testing.T) {
	folder, index := disktest.New(), holding("1.0.0", []byte("a"))
	s := open(t, folder)
	check(t, s.Commit(index, []byte("a")))
	check(t, s.Record().Write(Retained{Turns: 3}))
	folder.ReadOnly = true
	s = open(t, folder)
	if value, err := s.Record().Read(); err != nil || value.Turns != 3 || !reflect.DeepEqual(s.Index(), index) {
		t.Fatalf("opens with %+v, %v, %+v", value, err, s.Index())
	}
	wantRoom(t, s, "read-only")
	if err := s.Commit(Index{}); signing.ReasonOf(err) != signing.StorageFailed || s.Record().Write(Retained{Turns: 4}) == nil {
		t.Fatalf("a read-only store writes: %v", err)
	}
	folder.ReadOnly = false
	check(t, s.Record().Write(Retained{Turns: 5}))
	check(t, s.Commit(holding("2.0.0", []byte("b")), []byte("b")))
	if value, err := open(t, folder).Record().Read(); err != nil || value.Turns != 5 {
		t.Errorf("retains %+v, %v", value, err)
	}
}

// TestUpkeepCanBeCutAnywhere fails each operation of a repair, of filling the reserve, of a note's
// write and of a commit that needs the reserve. What was confirmed survives the loss of one more file.
func TestUpkeepCanBeCutAnywhere(t *testing.T) {
	before, after := holding("1.0.0", []byte("a")), holding("2.0.0", []byte("b"))
	for _, fault := range disktest.Faults() {
		for n, struck := 1, true; struck; n++ {
			folder := disktest.New()
			s := open(t, folder)
			check(t, s.Commit(before, []byte("a")))
			note, _, err := OpenNote[int](s, "note")
			check(t, err)
			check(t, note.Write(1))
			folder.Put(indexName, nil)

			folder.FailAt(n, fault)
			_, _ = s.Mend()
			noteErr := note.Write(2)
			folder.Capacity = 1 << 20
			free, _ := folder.Room()
			folder.Capacity -= int(free)
			commitErr := s.Commit(after, []byte("b"))
			if struck = folder.Mend(); !struck {
				check(t, commitErr)
			}
			for _, cut := range folder.PowerCuts() {
				if commitErr == nil {
					cut.Put(indexName, nil)
				}
				if noteErr == nil {
					cut.Put("note", nil)
				}
				s := open(t, cut)
				if x := s.Index(); !reflect.DeepEqual(x, after) && (commitErr == nil || !reflect.DeepEqual(x, before)) {
					t.Fatalf("%s at %d: Commit gave %v, and a restart finds %+v", fault, n, commitErr, x)
				}
				_, err := s.Read(s.Index().Items[signing.Logic].Active)
				check(t, err)
				if _, value, err := OpenNote[int](s, "note"); err != nil || value != 2 && (noteErr == nil || value != 1) {
					t.Fatalf("%s at %d: Write gave %v, and a restart finds %d, %v", fault, n, noteErr, value, err)
				}
			}
		}
	}
}
