package journal

import (
	"encoding/binary"
	"hash/crc32"

	"example.org/pointhost/abi"
)

// Format is the version of the blocks that this release writes and reads.
const Format = 1

// A journal is a series of blocks. Each can be read by itself, so damage costs only the blocks that it hits.
const (
	magic      = "\x89PHJ"
	headerSize = len(magic) + 4 + 4 + 1 // magic, CRC of the rest, length of the entries, format
	fullBlock  = 32 << 10
	maxBlock   = 2 * fullBlock
	maxText    = 1024
)

// tagLogic starts the record that gives the logic of the steps after it. Other records start with their Kind.
const tagLogic = 0

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// delta is what the records of a block are written against: the values of the record before.
type delta struct {
	millis, at, number int64
	logic              *Logic
	frame              abi.Frame // without the configuration, which the logic gives
}

// encoder builds one block.
type encoder struct {
	delta
	bytes []byte
}

func (e *encoder) empty() bool { return len(e.bytes) == 0 }

func (e *encoder) add(entry *Entry) {
	if e.empty() {
		e.bytes = append(e.bytes, make([]byte, headerSize)...)
	}
	if entry.Kind == KindStep && entry.Step.Logic != e.logic {
		e.addLogic(entry.Step.Logic)
	}
	e.bytes = append(e.bytes, byte(entry.Kind))
	e.change(&e.millis, entry.Time.UnixMilli())
	e.text(entry.Text)
	switch entry.Kind {
	case KindStep:
		e.addStep(&entry.Step)
	case KindTurn:
		e.bytes = binary.AppendVarint(append(e.bytes, byte(entry.Turn.Side), byte(entry.Turn.Outcome)), int64(entry.Turn.Took))
	default:
	}
}

func (e *encoder) addLogic(l *Logic) {
	var config [abi.ConfigSize]byte
	l.Point.Encode(&config)
	e.bytes = append(append(append(e.bytes, tagLogic), l.Digest[:]...), config[:]...)
	e.text(l.Version)
	e.logic = l
}

func (e *encoder) addStep(s *Step) {
	e.change(&e.number, int64(s.number))
	e.change(&e.at, int64(s.At))
	flags := byte(s.Failure) << 1
	if s.Commanded {
		flags |= 1
	}
	var frame abi.Frame
	s.Input.Encode(frame.Input())
	s.Output.Encode(frame.Output())
	*frame.State() = s.State

	e.bytes = append(e.bytes, flags, 0)
	count := len(e.bytes) - 1
	for at, b := range frame {
		if b != e.frame[at] {
			e.bytes = append(e.bytes, byte(at), b)
			e.bytes[count]++
		}
	}
	e.frame = frame
}

func (e *encoder) change(last *int64, now int64) {
	e.bytes, *last = binary.AppendVarint(e.bytes, now-*last), now
}

func (e *encoder) text(s string) {
	s = s[:min(len(s), maxText)]
	e.bytes = append(binary.AppendVarint(e.bytes, int64(len(s))), s...)
}

// finish returns the block, which is valid until the next add.
func (e *encoder) finish() []byte {
	block := e.bytes
	*e = encoder{bytes: block[:0]}
	copy(block, magic)
	binary.LittleEndian.PutUint32(block[8:], uint32(len(block)-headerSize))
	block[12] = Format
	binary.LittleEndian.PutUint32(block[4:], crc32.Checksum(block[8:], castagnoli))
	return block
}
