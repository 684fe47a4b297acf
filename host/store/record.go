package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"sync"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/internal/disk"
	"example.org/pointhost/signing"
)

// Retained is what a point keeps through a loss of power.
type Retained struct {
	LastCommanded abi.Side
	// Turns counts the movements of the point, and MachineTurns those of each machine.
	Turns        uint64
	MachineTurns [abi.MaxMachines]uint64
	// Contradiction says that the detection has contradicted itself, and nobody has reset the point since.
	Contradiction bool
}

// The errors of [Record.Read].
var (
	// ErrRecordBehind comes with the values of the slot that is whole. They are right
	// if the power failed during a write, and may be one write old if the medium decayed.
	ErrRecordBehind = errors.New("one of the record's two slots is damaged, so its last write may be lost")
	// ErrRecordLost comes with zero values, which do not mean that the point was never commanded.
	ErrRecordLost = errors.New("the record is damaged, so the last commanded position and the turn counters are lost")
)

const (
	recordName   = "retained"
	recordFormat = 1
	// Each slot has a block to itself, so a torn write cannot reach the other.
	slotSpacing = 4096
	slotSize    = 92
	// flagContradiction is in a byte that earlier releases write as zero and do not read.
	flagContradiction = 1
)

var (
	recordMagic = [4]byte{'P', 'H', 'R', 'T'}
	castagnoli  = crc32.MakeTable(crc32.Castagnoli)
)

// Record keeps a Retained in two slots that are written in turn. It is safe for
// concurrent use, and shares no lock with the rest of the store.
type Record struct {
	folder disk.Folder

	mu       sync.Mutex
	file     disk.File // nil while the record is lost
	closed   bool
	sequence uint64 // of the newest whole slot, which is slot sequence%2
	value    Retained
	damage   error
}

func openRecord(folder disk.Folder) (*Record, error) {
	r := &Record{folder: folder}
	data, err := folder.Read(recordName, 2*slotSpacing)
	if err != nil {
		r.damage = fmt.Errorf("%w: %w", ErrRecordLost, err)
		return r, nil
	}
	whole := 0
	for i := range 2 {
		slot, ok := checkedSlot(data, i)
		if !ok {
			continue
		}
		if format := slot[4]; format > recordFormat {
			return nil, fmt.Errorf("%s: %w", folder.Path(recordName),
				signing.NewerFormat.Errorf("the record has format %d, and this release reads format %d", format, recordFormat))
		}
		if sequence, value := decodeSlot(slot); sequence%2 == uint64(i) && value.LastCommanded <= abi.Right {
			if whole++; sequence >= r.sequence {
				r.sequence, r.value = sequence, value
			}
		}
	}
	switch whole {
	case 0:
		r.damage = fmt.Errorf("%s: %w", folder.Path(recordName), ErrRecordLost)
		return r, nil
	case 1:
		r.damage = fmt.Errorf("%s: %w", folder.Path(recordName), ErrRecordBehind)
		// The one whole slot is written again as below, but not in place, and the damage stays to be seen.
		_ = replace(folder, recordName, data)
	}
	if r.file, err = folder.Open(recordName); err != nil {
		return nil, err
	}
	// A killed process may have left the newest slot unsynced. It must be durable
	// before the other one is overwritten.
	if err := r.file.Sync(); err != nil {
		_ = r.file.Close() // the first error is the one that matters
		return nil, err
	}
	// After a failed sync the kernel takes the page for clean, so it shows a slot that no later sync
	// makes durable. The older slot is written first, so that a power cut now loses nothing. If the disk
	// still fails, the next Write says so. Sequence 1 is a new record, which got its name only once it was durable.
	if whole == 2 && r.sequence > 1 && r.overwrite(r.value) == nil {
		_ = r.overwrite(r.value)
	}
	return r, nil
}

// createRecord writes both blocks in full, so that later writes allocate nothing
// and succeed on a full disk.
func createRecord(folder disk.Folder, value Retained) error {
	data := make([]byte, 2*slotSpacing)
	copy(data, encodeSlot(0, value))
	copy(data[slotSpacing:], encodeSlot(1, value))
	return replace(folder, recordName, data)
}

// Read returns the values last written, without touching the disk. If the record
// was damaged when the store was opened, it returns [ErrRecordBehind] or
// [ErrRecordLost] too, until a Write has mended it.
func (r *Record) Read() (Retained, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.value, r.damage
}

// Write returns once the values are durable: one write in place, and one fdatasync.
func (r *Record) Write(value Retained) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	var err error
	switch {
	case r.closed:
		return fs.ErrClosed
	case value.LastCommanded > abi.Right:
		return fmt.Errorf("cannot retain the side %v", value.LastCommanded)
	case r.file == nil:
		err = r.recreate(value)
	default:
		err = r.overwrite(value)
	}
	if err == nil {
		r.value, r.damage = value, nil
	}
	return err
}

// overwrite moves on only after a success, so failures never wear down the one good slot.
func (r *Record) overwrite(value Retained) error {
	next := r.sequence + 1
	if _, err := r.file.WriteAt(encodeSlot(next, value), int64(next%2)*slotSpacing); err != nil {
		return err
	}
	if err := r.file.Sync(); err != nil {
		return err
	}
	r.sequence = next
	return nil
}

func (r *Record) recreate(value Retained) (err error) {
	if err := createRecord(r.folder, value); err != nil {
		return err
	}
	r.sequence = 1
	r.file, err = r.folder.Open(recordName)
	return err
}

func (r *Record) close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

func encodeSlot(sequence uint64, value Retained) []byte {
	slot := append(make([]byte, 0, slotSize), recordMagic[:]...)
	var flags byte
	if value.Contradiction {
		flags |= flagContradiction
	}
	slot = append(slot, recordFormat, byte(value.LastCommanded), flags, 0)
	slot = binary.LittleEndian.AppendUint64(slot, sequence)
	slot = binary.LittleEndian.AppendUint64(slot, value.Turns)
	for _, turns := range value.MachineTurns {
		slot = binary.LittleEndian.AppendUint64(slot, turns)
	}
	return binary.LittleEndian.AppendUint32(slot, crc32.Checksum(slot, castagnoli))
}

func checkedSlot(data []byte, i int) ([]byte, bool) {
	if len(data) < i*slotSpacing+slotSize {
		return nil, false
	}
	slot := data[i*slotSpacing:][:slotSize]
	body, sum := slot[:slotSize-4], binary.LittleEndian.Uint32(slot[slotSize-4:])
	return body, [4]byte(body) == recordMagic && crc32.Checksum(body, castagnoli) == sum
}

func decodeSlot(slot []byte) (sequence uint64, value Retained) {
	value = Retained{LastCommanded: abi.Side(slot[5]), Turns: binary.LittleEndian.Uint64(slot[16:]), Contradiction: slot[6]&flagContradiction != 0}
	for i := range value.MachineTurns {
		value.MachineTurns[i] = binary.LittleEndian.Uint64(slot[24+8*i:])
	}
	return binary.LittleEndian.Uint64(slot[8:]), value
}
