package store

import (
	"bytes"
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
	recordSize  = 2 * slotSpacing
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
	file     disk.File // nil while the record is lost, or its disk has not let it be opened
	closed   bool
	image    *[recordSize]byte // what the file should hold; nil after a failure to replace it
	sequence uint64            // of the newest whole slot, which is slot sequence%2
	value    Retained
	damage   error // what was wrong at the start, until the next write
	mended   bool  // Store.Mend has yet to name the file
}

// readRecord writes nothing. Damage is no error here, but one of [Record.Read].
func readRecord(folder disk.Folder) (*Record, error) {
	r := &Record{folder: folder, image: new([recordSize]byte)}
	data, err := folder.Read(recordName, recordSize)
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
		sequence, value := decodeSlot(slot)
		if sequence%2 != uint64(i) || value.LastCommanded > abi.Right {
			continue
		}
		whole++
		copy(r.image[offsetOf(sequence):], data[offsetOf(sequence):][:slotSize])
		if sequence >= r.sequence {
			r.sequence, r.value = sequence, value
		}
	}
	switch whole {
	case 0:
		r.damage = fmt.Errorf("%s: %w", folder.Path(recordName), ErrRecordLost)
	case 1:
		r.damage = fmt.Errorf("%s: %w", folder.Path(recordName), ErrRecordBehind)
	}
	return r, nil
}

// openRecord also writes again what it has read. After a failed sync the kernel takes the page for
// clean, so it shows a slot that no later sync makes durable. If the disk still fails, the next Write says so.
func openRecord(folder disk.Folder) (*Record, error) {
	r, err := readRecord(folder)
	if err != nil || r.isLost() {
		return r, err
	}
	if r.damage != nil {
		// Not in place, since it is the only whole slot. The other stays unusable until it is mended and named.
		_ = replace(folder, recordName, r.image[:])
	}
	// Sequence 1 is a new record, which got its name only once it was durable.
	if r.open() == nil && r.damage == nil && r.sequence > 1 {
		_ = r.overwriteBoth(r.value)
	}
	return r, nil
}

// newImage has both blocks in full, so that later writes allocate nothing and succeed on a full disk.
func newImage(value Retained) []byte {
	return append(encodeBlock(0, value), encodeBlock(1, value)...)
}

// Read returns the values last written, without touching the disk. If the record was damaged when the store
// was opened, it returns [ErrRecordBehind] too until a Write or [Store.Mend], or [ErrRecordLost] until a Write.
func (r *Record) Read() (Retained, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.value, r.damage
}

// Write returns once the values are durable: one write in place and one fdatasync, or two of each if they
// hold a contradiction. It reads nothing. If the file has been removed or replaced, it makes a new one.
func (r *Record) Write(value Retained) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case r.closed:
		return fs.ErrClosed
	case value.LastCommanded > abi.Right:
		return fmt.Errorf("cannot retain the side %v", value.LastCommanded)
	case r.isLost():
		return r.recreate(value)
	case r.isDisplaced():
		err := r.recreate(value)
		r.mended = r.mended || err == nil
		return err
	case value.Contradiction: // no motor waits for this, and no later write need follow it
		return r.overwriteBoth(value)
	default:
		return r.overwrite(value)
	}
}

func (r *Record) isLost() bool { return errors.Is(r.damage, ErrRecordLost) }

// isDisplaced reports whether a write in place might miss the file that the next start will read.
func (r *Record) isDisplaced() bool { return r.image == nil || r.file != nil && !r.file.HasName() }

// mend writes the record again unless it is whole, and reports whether that was done since its last call.
// It leaves a lost one so, since zero values would then pass for those of a point that was never commanded.
func (r *Record) mend() (mended bool, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.isLost() {
		return false, nil
	}
	data, err := r.folder.Read(recordName, recordSize)
	switch {
	case err != nil || r.isDisplaced():
		err = r.recreate(r.value)
	case r.damage != nil || !bytes.Equal(data, r.image[:]):
		err = r.mendInPlace(data)
	default:
		mended, r.mended = r.mended, false
		return mended, nil
	}
	if err != nil {
		return false, errUnmended(r.folder, recordName, err)
	}
	r.mended = false
	return true, nil
}

// mendInPlace needs no room. It begins with a damaged slot, so that a power cut cannot tear the only whole one.
func (r *Record) mendInPlace(data []byte) error {
	_, newerIsWhole := checkedSlot(data, int(r.sequence%2))
	if !newerIsWhole {
		r.sequence++
	}
	return r.overwriteBoth(r.value)
}

func (r *Record) overwriteBoth(value Retained) error {
	if err := r.overwrite(value); err != nil {
		return err
	}
	return r.overwrite(value)
}

// overwrite moves on only after a success, so failures never wear down the one good slot.
func (r *Record) overwrite(value Retained) error {
	if err := r.open(); err != nil {
		return err
	}
	next := r.sequence + 1
	block := encodeBlock(next, value)
	if _, err := r.file.WriteAt(block, offsetOf(next)); err != nil {
		return err
	}
	if err := r.file.Sync(); err != nil {
		return err
	}
	copy(r.image[offsetOf(next):], block)
	r.sequence, r.value, r.damage = next, value, nil
	return nil
}

func (r *Record) recreate(value Retained) error {
	_ = r.release() // all that counts was synced; a removed file gives its room back now
	image := newImage(value)
	if err := replace(r.folder, recordName, image); err != nil {
		r.image = nil // whatever has the name now, it may not be durable
		return err
	}
	r.image, r.sequence, r.value, r.damage = (*[recordSize]byte)(image), 1, value, nil
	_ = r.open() // the next write tries again, and tells
	return nil
}

func (r *Record) open() error {
	if r.file != nil {
		return nil
	}
	file, err := r.folder.Open(recordName)
	if err != nil {
		return err
	}
	// A killed process may have left the newest slot unsynced. It must be durable
	// before the other one is overwritten.
	if err := file.Sync(); err != nil {
		return errors.Join(err, file.Close())
	}
	r.file = file
	return nil
}

func (r *Record) release() error {
	file := r.file
	if file == nil {
		return nil
	}
	r.file = nil
	return file.Close()
}

// close leaves the values in both slots, so that either may decay while the point is off.
func (r *Record) close() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	if r.file != nil && r.olderValue() != r.value {
		_ = r.overwrite(r.value) // the newer slot has them in any case
	}
	return r.release()
}

func (r *Record) olderValue() Retained {
	_, value := decodeSlot(r.image[offsetOf(r.sequence+1):])
	return value
}

func offsetOf(sequence uint64) int64 { return int64(sequence%2) * slotSpacing }

func encodeBlock(sequence uint64, value Retained) []byte {
	block := make([]byte, slotSpacing)
	copy(block, encodeSlot(sequence, value))
	return block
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
