package store

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/signing"
)

func turn(n uint64) Retained {
	return Retained{abi.Left + abi.Side(n%2), n, [abi.MaxMachines]uint64{0: n, 7: n << 40}, n%2 == 1}
}

func TestRecordIsOldOrNewWhateverFails(t *testing.T) {
	for _, fault := range disktest.Faults() {
		for n, struck := 1, true; struck; n++ {
			folder := disktest.New()
			record := open(t, folder).Record()
			folder.FailAt(n, fault)
			allowed := []Retained{{}} // the last write that succeeded, and any that failed since
			for i := range uint64(4) {
				if record.Write(turn(i)) == nil {
					allowed = nil
				}
				allowed = append(allowed, turn(i))
				for _, cut := range folder.PowerCuts() {
					got, err := open(t, cut).Record().Read()
					if !slices.Contains(allowed, got) || errors.Is(err, ErrRecordLost) {
						t.Fatalf("%s at %d, write %d: read %+v, %v", fault, n, i, got, err)
					}
				}
			}
			struck = folder.Mend()
		}
	}
}

func TestRecordSurvivesAKillAndThenAPowerCut(t *testing.T) {
	folder := disktest.New()
	for i := range uint64(2) {
		record := open(t, folder).Record()
		folder.FailAt(2, disktest.Crash) // between the write and its sync
		_ = record.Write(turn(i))
		folder.Mend()
	}
	for _, cut := range folder.PowerCuts() {
		if got, err := open(t, cut).Record().Read(); got != turn(0) && got != turn(1) {
			t.Fatalf("read %+v, %v", got, err)
		}
	}
}

// forgetful is a folder whose kernel has dropped the writes before a failed sync: they can be read, but
// reach the medium only if they are made again.
type forgetful struct {
	*disktest.Folder
	cache []byte
}

func (f forgetful) Read(name string, limit int64) ([]byte, error) {
	if name == recordName {
		return f.cache, nil
	}
	return f.Folder.Read(name, limit)
}

func TestWhatIsReadAfterAFailedSyncIsMadeDurable(t *testing.T) {
	for name, spoil := range map[string]byte{"two whole slots": 0, "one whole slot": 1} {
		folder := disktest.New()
		record := open(t, folder).Record()
		medium, err := folder.Read(recordName, 1<<20)
		check(t, err)
		check(t, record.Write(turn(1)))
		cache, err := folder.Read(recordName, 1<<20)
		check(t, err)
		cache[slotSpacing] ^= spoil
		folder.Put(recordName, medium)
		_, err = OpenFolder(forgetful{folder, cache})
		check(t, err)
		for _, cut := range folder.PowerCuts() {
			if got, _ := open(t, cut).Record().Read(); got != turn(1) {
				t.Errorf("%s: after a power cut the record holds %+v", name, got)
			}
		}
	}
}

func TestAPowerCutWhileOpeningLosesNothing(t *testing.T) {
	for n, struck := 1, true; struck; n++ {
		folder := disktest.New()
		check(t, open(t, folder).Record().Write(turn(1)))
		folder.FailAt(n, disktest.Crash)
		_, _ = OpenFolder(folder)
		struck = folder.Mend()
		for _, cut := range folder.PowerCuts() {
			if got, _ := open(t, cut).Record().Read(); got != turn(1) {
				t.Fatalf("a cut at operation %d leaves %+v", n, got)
			}
		}
	}
}

func TestDamagedRecordIsReportedAndMended(t *testing.T) {
	flip := func(offsets ...int) func([]byte) []byte {
		return func(data []byte) []byte {
			for _, at := range offsets {
				data[at] ^= 2
			}
			return data
		}
	}
	for _, tc := range []struct {
		name  string
		spoil func([]byte) []byte
		value Retained
		err   error
	}{
		{"the newer slot", flip(5), Retained{}, ErrRecordBehind},
		{"the older slot", flip(slotSpacing + 5), turn(2), ErrRecordBehind},
		{"both slots", flip(5, slotSpacing+91), Retained{}, ErrRecordLost},
		{"cut", func(data []byte) []byte { return data[:slotSpacing] }, turn(2), ErrRecordBehind},
		{"zeroed", func(data []byte) []byte { return make([]byte, len(data)) }, Retained{}, ErrRecordLost},
		{"missing", func([]byte) []byte { return nil }, Retained{}, ErrRecordLost},
	} {
		t.Run(tc.name, func(t *testing.T) {
			folder := disktest.New()
			check(t, open(t, folder).Record().Write(turn(2)))
			data, err := folder.Read(recordName, 1<<20)
			check(t, err)
			if data = tc.spoil(data); data == nil {
				check(t, folder.Remove(recordName))
			} else {
				folder.Put(recordName, data)
			}
			open(t, folder) // a restart does not hide the damage
			record := open(t, folder).Record()
			if got, err := record.Read(); got != tc.value || !errors.Is(err, tc.err) {
				t.Fatalf("read %+v, %v; want %+v, %v", got, err, tc.value, tc.err)
			}
			check(t, record.Write(turn(4)))
			if got, err := open(t, folder).Record().Read(); got != turn(4) || err != nil {
				t.Fatalf("after a write: %+v, %v", got, err)
			}
		})
	}
}

func TestNewerRecordIsRefused(t *testing.T) {
	folder := disktest.New()
	slot := encodeSlot(0, Retained{})[:slotSize-4]
	slot[4] = recordFormat + 1
	folder.Put(recordName, binary.LittleEndian.AppendUint32(slot, crc32.Checksum(slot, castagnoli)))
	if _, err := OpenFolder(folder); signing.ReasonOf(err) != signing.NewerFormat {
		t.Fatal(err)
	}
}

func TestRecordTakesOneSyncAndDoesNotWaitForAPackage(t *testing.T) {
	folder := disktest.New()
	s := open(t, folder)
	stuck, release, done := make(chan struct{}), make(chan struct{}), make(chan error)
	folder.BeforeWrite = func(name string) {
		if strings.Contains(name, ".tar") {
			close(stuck)
			<-release
		}
	}
	go func() { done <- s.Commit(holding("1.0.0", []byte("a")), []byte("a")) }()
	<-stuck
	before := folder.Syncs()
	check(t, s.Record().Write(turn(2)))
	if syncs := folder.Syncs() - before; syncs != 1 {
		t.Errorf("%d syncs, want 1", syncs)
	}
	if !s.Index().Items[signing.Logic].Active.IsZero() {
		t.Error("the index shows a commit that has not ended")
	}
	close(release)
	check(t, <-done)
}
