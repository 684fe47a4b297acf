package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/internal/disk"
	"example.org/pointhost/host/internal/disk/disktest"
)

func command(side abi.Side, turns uint64) Retained {
	return Retained{LastCommanded: side, Turns: turns}
}

func recordBytes(t *testing.T, folder disk.Folder) []byte {
	t.Helper()
	data, err := folder.Read(recordName, 1<<20)
	check(t, err)
	return data
}

type harm func(*testing.T, disk.Folder)

// inPlace changes the contents of the file that the store has open.
func inPlace(change func([]byte) []byte) harm {
	return func(t *testing.T, folder disk.Folder) {
		check(t, writeFile(folder, recordName, change(recordBytes(t, folder))))
	}
}

func byAnotherFile(change func([]byte) []byte) harm {
	return func(t *testing.T, folder disk.Folder) {
		check(t, replace(folder, recordName, change(recordBytes(t, folder))))
	}
}

func damageSlot(slot int) harm {
	return inPlace(func(data []byte) []byte {
		data[slot*slotSpacing+20] ^= 1
		return data
	})
}

// foreignRecord is whole, and its sequence numbers would win against those of the tests.
func foreignRecord([]byte) []byte {
	return append(encodeBlock(1000, command(abi.Right, 99)), encodeBlock(1001, command(abi.Right, 99))...)
}

var harms = map[string]harm{
	"removed": func(t *testing.T, folder disk.Folder) {
		check(t, errors.Join(folder.Remove(recordName), folder.Sync()))
	},
	"replaced by a copy":         byAnotherFile(func(data []byte) []byte { return data }),
	"replaced by another record": byAnotherFile(foreignRecord),
	"overwritten with another":   inPlace(foreignRecord),
	"emptied":                    inPlace(func([]byte) []byte { return nil }),
	"cut to one block":           inPlace(func(data []byte) []byte { return data[:slotSpacing] }),
	"cut by a byte":              inPlace(func(data []byte) []byte { return data[:len(data)-1] }),
	"first slot":                 damageSlot(0),
	"second slot":                damageSlot(1),
}

func wantRecord(t *testing.T, folder disk.Folder, want Retained) {
	t.Helper()
	r, err := readRecord(folder)
	check(t, err)
	got, err := r.Read()
	if got != want || err != nil || len(recordBytes(t, folder)) != 8192 {
		t.Fatalf("the file has %+v, %v; want %+v", got, err, want)
	}
}

func wantMended(t *testing.T, s *Store, want ...string) {
	t.Helper()
	if got := mend(t, s); !slices.Equal(got, want) {
		t.Fatalf("mended %v, want %v", got, want)
	}
}

func TestRecordThatIsHarmedWhileOpenIsWrittenAnew(t *testing.T) {
	before, after := command(abi.Left, 1), command(abi.Right, 2)
	finders := map[string]func(*testing.T, *Store){
		"Mend": func(t *testing.T, s *Store) {
			wantMended(t, s, recordName)
			wantRecord(t, s.folder, before)
			check(t, s.Record().Write(after))
			wantRecord(t, s.folder, after)
			wantMended(t, s)
		},
		"Write, then Mend": func(t *testing.T, s *Store) {
			check(t, s.Record().Write(after))
			mend(t, s)
			wantRecord(t, s.folder, after)
			wantMended(t, s)
		},
		"Close": func(t *testing.T, s *Store) {
			check(t, s.Close())
			wantRecord(t, s.folder, before)
		},
	}
	for name, harm := range harms {
		for finder, find := range finders {
			t.Run(name+"/"+finder, func(t *testing.T) {
				for _, folder := range []disk.Folder{disktest.New(), disk.OS(t.TempDir())} {
					s := open(t, folder)
					check(t, s.Record().Write(before))
					harm(t, folder)
					find(t, s)
					check(t, s.Close())
				}
			})
		}
	}
}

// Whatever fails, no power cut leaves less than the harm had left, and a second attempt makes all durable.
func TestMendingTheRecordCanBeCutAnywhere(t *testing.T) {
	value := command(abi.Left, 1)
	for name, harm := range harms {
		for _, fault := range disktest.Faults() {
			for n, struck := 1, true; struck; n++ {
				folder := disktest.New()
				s := open(t, folder)
				mend(t, s)
				check(t, s.Record().Write(value))
				harm(t, folder)
				harmed, err := readRecord(folder)
				check(t, err)

				folder.FailAt(n, fault)
				_, mendErr := s.Mend()
				struck = folder.Mend()
				for _, cut := range folder.PowerCuts() {
					got, err := open(t, cut).Record().Read()
					asHarmed := got == harmed.value && errors.Is(err, ErrRecordLost) == harmed.isLost()
					if got != value && (mendErr == nil || !asHarmed) {
						t.Fatalf("%s, %s at %d: Mend gave %v, and a restart finds %+v, %v", name, fault, n, mendErr, got, err)
					}
				}
				mend(t, s)
				for _, cut := range folder.PowerCuts() {
					wantRecord(t, cut, value)
				}
			}
		}
	}
}

func TestRecordIsMendedOnAFullDisk(t *testing.T) {
	for name, harm := range harms {
		t.Run(name, func(t *testing.T) {
			folder := disktest.New()
			folder.Capacity = 1 << 20
			s := open(t, folder)
			mend(t, s)
			check(t, s.Record().Write(turn(2)))
			harm(t, folder)
			free, err := folder.Room()
			check(t, err)
			folder.Put("foreign", make([]byte, free))
			wantMended(t, s, recordName)
			wantRecord(t, folder, turn(2))
		})
	}
}

func TestRecordThatCannotBeMendedIsAnError(t *testing.T) {
	folder := disktest.New()
	s := open(t, folder)
	mend(t, s)
	check(t, folder.Remove(recordName))
	folder.ReadOnly = true
	_, mendErr := s.Mend()
	writeErr := s.Record().Write(turn(2))
	closeErr := s.Close()
	if mendErr == nil || writeErr == nil || closeErr == nil {
		t.Errorf("Mend gave %v, Write %v and Close %v", mendErr, writeErr, closeErr)
	}
}

func TestWholeRecordOnAReadOnlyDiskNeedsNoMending(t *testing.T) {
	folder := disktest.New()
	s := open(t, folder)
	mend(t, s)
	check(t, s.Record().Write(turn(2)))
	folder.ReadOnly = true
	check(t, open(t, folder).Close())
}

func TestWriteDoesNotGoToAFileThatHasLostItsName(t *testing.T) {
	for _, name := range []string{"removed", "replaced by a copy", "replaced by another record"} {
		for _, folder := range []disk.Folder{disktest.New(), disk.OS(t.TempDir())} {
			s := open(t, folder)
			harms[name](t, folder)
			check(t, s.Record().Write(turn(2)))
			wantRecord(t, folder, turn(2))
			wantMended(t, s, recordName)
			wantMended(t, s)
			check(t, s.Close())
		}
	}
}

// badBlock is a folder whose record cannot be read until another file takes its name.
type badBlock struct {
	disk.Folder
	bad bool
}

func (f *badBlock) Read(name string, limit int64) ([]byte, error) {
	if f.bad && name == recordName {
		return nil, syscall.EIO
	}
	return f.Folder.Read(name, limit)
}

func (f *badBlock) Rename(from, to string) error {
	f.bad = f.bad && to != recordName
	return f.Folder.Rename(from, to)
}

func TestRecordThatCannotBeReadIsReplaced(t *testing.T) {
	folder := &badBlock{Folder: disktest.New()}
	s := open(t, folder)
	check(t, s.Record().Write(turn(2)))
	folder.bad = true
	wantMended(t, s, recordName)
	wantRecord(t, folder, turn(2))
}

func TestRecordIsMendedBesideALostIndex(t *testing.T) {
	folder := disktest.New()
	check(t, open(t, folder).Record().Write(turn(2)))
	folder.Put(indexName, nil)
	folder.Put(indexName+copySuffix, nil)
	s := open(t, folder)
	check(t, folder.Remove(recordName))
	mended, err := s.Mend()
	if !slices.Equal(mended, []string{recordName}) || !errors.Is(err, s.Lost()) {
		t.Errorf("mended %v, %v", mended, err)
	}
	wantRecord(t, folder, turn(2))
}

func TestOnlyAWriteEndsTheLossOfARecord(t *testing.T) {
	for _, name := range []string{"removed", "emptied"} {
		folder := disktest.New()
		check(t, open(t, folder).Record().Write(turn(2)))
		harms[name](t, folder)
		for range 2 {
			s := open(t, folder)
			wantMended(t, s)
			if _, err := s.Record().Read(); !errors.Is(err, ErrRecordLost) {
				t.Fatalf("%s: read %v", name, err)
			}
			check(t, s.Close())
		}
		s := open(t, folder)
		check(t, s.Record().Write(Retained{}))
		check(t, folder.Remove(recordName))
		wantMended(t, s, recordName)
		wantRecord(t, folder, Retained{})
	}
}

func TestSlotThatWasDamagedAtTheStartIsMended(t *testing.T) {
	for slot := range 2 {
		folder := disktest.New()
		s := open(t, folder)
		check(t, s.Record().Write(turn(2)))
		check(t, s.Close()) // which leaves the last command in both slots
		damageSlot(slot)(t, folder)
		wantMended(t, open(t, folder), recordName)
		wantRecord(t, folder, turn(2))
	}
}

func TestNoDamagedSlotLosesAContradiction(t *testing.T) {
	latched := Retained{LastCommanded: abi.Left, Contradiction: true}
	for _, fault := range disktest.Faults() {
		for n, struck := 1, true; struck; n++ {
			folder := disktest.New()
			record := open(t, folder).Record()
			check(t, record.Write(command(abi.Left, 0)))
			folder.FailAt(n, fault)
			err := record.Write(latched)
			struck = folder.Mend()
			if err != nil {
				check(t, record.Write(latched))
			}
			for slot := range 2 {
				for _, cut := range folder.PowerCuts() {
					damageSlot(slot)(t, cut)
					if got, _ := open(t, cut).Record().Read(); got != latched {
						t.Fatalf("%s at %d: without slot %d a restart finds %+v", fault, n, slot, got)
					}
				}
			}
		}
	}
}

func TestRecordDoesNotWaitForTheMendingOfOtherFiles(t *testing.T) {
	folder := disktest.New()
	s := open(t, folder)
	check(t, folder.Remove(indexName))
	var written []string
	folder.BeforeWrite = func(name string) {
		if name != recordName {
			check(t, s.Record().Write(turn(2))) // it would never return if Mend held its lock
			written = append(written, name)
		}
	}
	mend(t, s)
	if !slices.Contains(written, indexName+draftSuffix) || !slices.Contains(written, reserveName) {
		t.Errorf("Mend wrote only %v", written)
	}
}

func TestViewReadsTheRecordAndWritesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "store")
	folder := disk.OS(path)
	want := func(value Retained, damage error) {
		t.Helper()
		before, _ := os.ReadFile(folder.Path(recordName))
		view, err := View(path)
		check(t, err)
		if got, err := view.Record().Read(); got != value || !errors.Is(err, damage) {
			t.Errorf("read %+v, %v; want %+v, %v", got, err, value, damage)
		}
		if view.Record().Write(turn(4)) == nil {
			t.Error("a view takes a write")
		}
		wantMended(t, view)
		check(t, view.Close())
		after, _ := os.ReadFile(folder.Path(recordName))
		if !slices.Equal(before, after) {
			t.Error("a view has changed the record")
		}
	}
	want(Retained{}, nil)
	s, err := Open(path)
	check(t, err)
	check(t, s.Record().Write(turn(2)))
	want(turn(2), nil)
	check(t, s.Close())
	damageSlot(0)(t, folder)
	want(turn(2), ErrRecordBehind)
	damageSlot(1)(t, folder)
	want(Retained{}, ErrRecordLost)
	check(t, folder.Remove(recordName))
	want(Retained{}, ErrRecordLost)
}
