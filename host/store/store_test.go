package store

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/host/internal/disk"
	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/signing"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t testing.TB, folder disk.Folder) *Store {
	t.Helper()
	s, err := OpenFolder(folder)
	check(t, err)
	return s
}

func holding(version signing.Version, data []byte) Index {
	var x Index
	x.Items[signing.Logic].Active = Entry{File: signing.Sum(data), Version: version}
	return x
}

func TestCommitLeavesOldOrNewWhateverFails(t *testing.T) {
	small, large := []byte("old"), bytes.Repeat([]byte("new"), syncInterval/2) // two writes
	before, after := holding("1.0.0", small), holding("2.0.0", large)
	for _, fault := range disktest.Faults() {
		for n, struck := 1, true; struck; n++ {
			folder := disktest.New()
			s := open(t, folder)
			check(t, s.Commit(before, small))
			folder.FailAt(n, fault)
			err := s.Commit(after, large)
			struck = folder.Mend()

			allowed := []Index{after}
			if err != nil {
				allowed = []Index{before}
			}
			if !reflect.DeepEqual(s.Index(), allowed[0]) || err != nil && signing.ReasonOf(err) != signing.StorageFailed {
				t.Fatalf("%s at %d: Commit gave %v and left %+v", fault, n, err, s.Index())
			}
			if err != nil && strings.Contains(err.Error(), "a restart may find") {
				allowed = append(allowed, after)
			}
			cuts := folder.PowerCuts()
			open(t, folder) // a restart with the power on, which collects garbage
			for _, cut := range append(cuts, folder.PowerCuts()...) {
				s := open(t, cut)
				if !slices.ContainsFunc(allowed, func(x Index) bool { return reflect.DeepEqual(x, s.Index()) }) {
					t.Fatalf("%s at %d: Commit gave %v, and a restart finds %+v", fault, n, err, s.Index())
				}
				if _, err := s.Read(s.Index().Items[signing.Logic].Active); err != nil {
					t.Fatalf("%s at %d: %v", fault, n, err)
				}
				if names, _ := cut.List(); len(names) != 4 {
					t.Fatalf("%s at %d: left over after a restart: %v", fault, n, names)
				}
			}
		}
	}
}

func TestCreationCanBeCutAnywhere(t *testing.T) {
	for n, struck := 1, true; struck; n++ {
		folder := disktest.New()
		folder.FailAt(n, disktest.Crash)
		_, _ = OpenFolder(folder)
		struck = folder.Mend()
		for _, cut := range folder.PowerCuts() {
			if value, err := open(t, cut).Record().Read(); err != nil || value != (Retained{}) {
				t.Fatalf("crash at %d: record %+v, %v", n, value, err)
			}
		}
	}
}

func TestFailedCommitsDoNotFillTheDisk(t *testing.T) {
	for n := 1; n <= 12; n++ {
		folder := disktest.New()
		s := open(t, folder)
		folder.FailAt(n, disktest.Full)
		if s.Commit(holding("1.0.0", []byte("a")), []byte("a")) == nil {
			t.Fatalf("full at %d: no error", n)
		}
		if names, _ := folder.List(); !slices.Equal(names, []string{indexName, indexName + copySuffix, recordName}) {
			t.Errorf("full at %d: %v", n, names)
		}
	}
}

func TestEveryChangeOfTheIndexIsNoticed(t *testing.T) {
	index := holding("1.0.0", []byte("a"))
	index.Lineage = [][]byte{[]byte("trust")}
	good, err := index.encode()
	check(t, err)
	for i := range len(good) * 8 {
		data := slices.Clone(good)
		data[i/8] ^= 1 << (i % 8)
		if got, err := decodeIndex(data); err == nil && !reflect.DeepEqual(got, index) {
			t.Fatalf("bit %d changes the index unnoticed: %s", i, data)
		}
	}
}

func TestUnusableIndexIsNeverAFreshStart(t *testing.T) {
	const unusable = "store/index.json: damaged: the index is unusable, and so is its copy: "
	for want, spoil := range map[string]func(*disktest.Folder, string){
		unusable + "it is missing":                               func(f *disktest.Folder, name string) { _ = f.Remove(name) },
		unusable + "it does not match":                           func(f *disktest.Folder, name string) { f.Put(name, nil) },
		"store/index.json: newer-format: the store has format 2": func(f *disktest.Folder, name string) { f.Put(name, []byte(`{"format":2,"digest":7}`)) },
	} {
		folder := disktest.New()
		check(t, open(t, folder).Commit(holding("1.0.0", []byte("a")), []byte("a")))
		spoil(folder, indexName)
		spoil(folder, indexName+copySuffix)
		s, err := OpenFolder(folder)
		if err == nil {
			_, _ = s.Mend()
			err = s.Commit(Index{})
		}
		if err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
		if _, err := folder.Read(fileName(signing.Sum([]byte("a"))), 1); err != nil {
			t.Errorf("%s: the package is gone: %v", want, err)
		}
	}
}

func TestOneWriterAndAnyViews(t *testing.T) {
	path := filepath.Join(t.TempDir(), "var", "store")
	view, err := View(path)
	check(t, err)
	if _, err := os.Stat(path); err == nil || view.Commit(Index{}) == nil {
		t.Fatal("a view writes")
	}

	s, err := Open(path)
	check(t, err)
	foreign := filepath.Join(path, "notes.tar")
	check(t, os.WriteFile(foreign, nil, 0o600))
	check(t, s.Commit(holding("1.0.0", []byte("a")), []byte("a")))
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "another pointd") {
		t.Fatalf("second Open: %v", err)
	}
	view, err = View(path)
	check(t, err)
	if data, err := view.Read(view.Index().Items[signing.Logic].Active); string(data) != "a" {
		t.Fatalf("the view reads %q, %v", data, err)
	}

	check(t, s.Close())
	if s.Commit(Index{}) == nil || s.Record().Write(Retained{}) == nil {
		t.Error("a closed store writes")
	}
	s, err = Open(path)
	check(t, err)
	check(t, s.Close())
	_, err = os.Stat(foreign)
	check(t, err)
}

// BenchmarkDurable shows a commit and a write of the record beside a bare write and fsync.
func BenchmarkDurable(b *testing.B) {
	s, err := Open(b.TempDir())
	check(b, err)
	bare, err := os.Create(filepath.Join(b.TempDir(), "bare"))
	check(b, err)
	b.Run("baseline", func(b *testing.B) {
		for b.Loop() {
			_, err := bare.WriteAt(make([]byte, slotSize), 0)
			check(b, err)
			check(b, bare.Sync())
		}
	})
	b.Run("record", func(b *testing.B) {
		for b.Loop() {
			check(b, s.Record().Write(Retained{Turns: 1}))
		}
	})
	b.Run("commit", func(b *testing.B) {
		for b.Loop() {
			check(b, s.Commit(holding("1.0.0", nil)))
		}
	})
	check(b, bare.Close())
	check(b, s.Close())
}
