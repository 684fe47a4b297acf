package journal

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
)

// MaxSize is the size of the largest journal, in bytes.
const MaxSize = 64 << 20

// maxFalseBlocks bounds the work that a file full of block headers can cause.
const maxFalseBlocks = 10_000

// Parse reads a journal: the files of its folder one after the other, as a point
// also hands them out. Bytes that are torn or damaged become an entry of [KindLoss].
func Parse(data []byte) ([]Entry, error) {
	var d decoder
	skipped, found := 0, false
	for tries := 0; len(data) > 0; {
		block := blockAt(data)
		if block == nil {
			if tries++; tries > maxFalseBlocks {
				return nil, errors.New("the journal is damaged in too many places")
			}
			before, _, _ := bytes.Cut(data[1:], []byte(magic))
			skipped, data = skipped+1+len(before), data[1+len(before):]
			continue
		}
		if format := block[headerSize-1]; format != Format {
			return nil, fmt.Errorf("the journal has format %d, and this release reads format %d", format, Format)
		}
		d.lost(skipped)
		if !d.block(block[headerSize:]) {
			return nil, errors.New("a block of the journal has a right checksum but wrong content")
		}
		skipped, found, data = 0, true, data[len(block):]
	}
	if !found && skipped > 0 {
		return nil, errors.New("this is not a journal: it has no whole block")
	}
	d.lost(skipped)
	return d.entries, nil
}

// blockAt returns the block at the start of data, if there is a whole one.
func blockAt(data []byte) []byte {
	if len(data) < headerSize || string(data[:len(magic)]) != magic {
		return nil
	}
	length := binary.LittleEndian.Uint32(data[8:])
	if length > maxBlock || int(length) > len(data)-headerSize {
		return nil
	}
	block := data[:headerSize+int(length)]
	if binary.LittleEndian.Uint32(block[4:]) != crc32.Checksum(block[8:], castagnoli) {
		return nil
	}
	return block
}

type decoder struct {
	delta
	rest    []byte
	wrong   bool
	entries []Entry
	last    Step
}

func (d *decoder) lost(size int) {
	if size == 0 {
		return
	}
	loss := Entry{Kind: KindLoss, Text: fmt.Sprintf("%d bytes are torn or damaged", size)}
	if len(d.entries) > 0 {
		loss.Time = d.entries[len(d.entries)-1].Time
	}
	d.entries = append(d.entries, loss)
}

func (d *decoder) block(records []byte) bool {
	d.delta, d.rest = delta{}, records
	for len(d.rest) > 0 && !d.wrong {
		if tag := d.byte(byte(KindLoss)); tag == tagLogic {
			d.readLogic()
		} else {
			d.entries = append(d.entries, d.entry(Kind(tag)))
		}
	}
	return !d.wrong
}

func (d *decoder) readLogic() {
	l := new(Logic)
	copy(l.Digest[:], d.take(len(l.Digest)))
	l.Point.Decode((*[abi.ConfigSize]byte)(d.take(abi.ConfigSize)))
	l.Version = d.text()
	d.wrong = d.wrong || l.Point.Validate() != nil
	if d.logic = l; d.last.Logic != nil && *d.last.Logic == *l {
		d.logic = d.last.Logic
	}
}

func (d *decoder) entry(kind Kind) Entry {
	e := Entry{Kind: kind, Time: time.UnixMilli(d.change(&d.millis)), Text: d.text()}
	switch kind {
	case KindStep:
		e.Step = d.step()
	case KindTurn:
		e.Turn = Turn{abi.Side(d.byte(byte(abi.Right))), host.TurnOutcome(d.byte(byte(host.TurnInterrupted))), time.Duration(d.varint())}
	default:
	}
	return e
}

func (d *decoder) step() Step {
	s := Step{Logic: d.logic, number: uint64(d.change(&d.number)), At: time.Duration(d.change(&d.at))}
	flags := d.byte(byte(Fatal)<<1 | 1)
	s.Commanded, s.Failure = flags&1 != 0, Failure(flags>>1)
	for range d.byte(abi.FrameSize) {
		at := d.byte(abi.FrameSize - 1)
		d.frame[at] = d.byte(0xFF)
	}
	s.State = *d.frame.State()
	s.Input.Decode(d.frame.Input())
	d.wrong = d.wrong || s.Logic == nil || s.Output.Decode(d.frame.Output()) != nil
	s.Follows = s.Input.Event != abi.EventStart && s.Logic == d.last.Logic && s.number == d.last.number+1
	d.last = s
	return s
}

// take returns n bytes, which are zero if the block has too few.
func (d *decoder) take(n int) []byte {
	if n > len(d.rest) {
		d.wrong = true
		return make([]byte, n)
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) byte(most byte) byte {
	b := d.take(1)[0]
	d.wrong = d.wrong || b > most
	return min(b, most)
}

func (d *decoder) varint() int64 {
	v, n := binary.Varint(d.rest)
	d.wrong = d.wrong || n <= 0
	d.take(max(n, 0))
	return v
}

func (d *decoder) change(last *int64) int64 {
	*last += d.varint()
	return *last
}

func (d *decoder) text() string {
	n := d.varint()
	if n < 0 || n > maxText {
		d.wrong = true
		return ""
	}
	return string(d.take(int(n)))
}
