package meter

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"

	"example.org/pointhost/host/sandbox/internal/opcode"
)

// The value types that the meter allows.
const (
	i32 = 0x7f
	i64 = 0x7e
	f32 = 0x7d
	f64 = 0x7c
)

// reader keeps its first error, after which it is empty and yields zeros.
type reader struct {
	rest []byte
	err  error
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
	r.rest = nil
}

func (r *reader) finish() {
	if len(r.rest) > 0 {
		r.fail("it goes on past its end")
	}
}

// since returns what has been read since r.rest was mark.
func (r *reader) since(mark []byte) []byte { return mark[:len(mark)-len(r.rest)] }

func (r *reader) bytes(n uint32) []byte {
	if uint64(n) > uint64(len(r.rest)) {
		r.fail("it is cut short")
		return nil
	}
	b := r.rest[:n]
	r.rest = r.rest[n:]
	return b
}

func (r *reader) byte() byte {
	if b := r.bytes(1); b != nil {
		return b[0]
	}
	return 0
}

// number reads the bytes of a LEB128 number. The runtime ends a number at the same
// byte or refuses it, so both see the same instructions.
func (r *reader) number(maxSize int) []byte {
	mark := r.rest
	for range maxSize {
		if r.byte() < 0x80 {
			return r.since(mark)
		}
	}
	r.fail("a number is too long")
	return nil
}

func (r *reader) u32() uint32 {
	v, _ := binary.Uvarint(r.number(5))
	if v > math.MaxUint32 {
		r.fail("a number is too large")
	}
	if r.err != nil {
		return 0
	}
	return uint32(v)
}

// count reads a number of things.
func (r *reader) count(things string, limit uint32) uint32 {
	n := r.u32()
	if n > limit {
		r.fail("%d %s; the limit is %d", n, things, limit)
		return 0
	}
	return n
}

// index reads the index of one of n things.
func (r *reader) index(thing string, n uint32) uint32 {
	i := r.u32()
	if i >= n {
		r.fail("there is no %s %d", thing, i)
		return 0
	}
	return i
}

func (r *reader) expect(want byte, otherwise string) {
	if r.byte() != want {
		r.fail("%s", otherwise)
	}
}

// skip reads these bytes if they come next.
func (r *reader) skip(want ...byte) (found bool) {
	r.rest, found = bytes.CutPrefix(r.rest, want)
	return found
}

func (r *reader) name() string { return string(r.bytes(r.count("bytes in a name", maxNameSize))) }

func (r *reader) valueType() byte {
	t := r.byte()
	if t < f64 || t > i32 {
		r.fail("type %#02x is not i32, i64, f32 or f64", t)
	}
	return t
}

func appendU32(b []byte, v uint32) []byte { return binary.AppendUvarint(b, uint64(v)) }

// appendConst appends an i32.const, for a v below 1<<31.
func appendConst(b []byte, v uint32) []byte {
	b = append(b, opcode.I32Const)
	for ; v >= 0x40; v >>= 7 {
		b = append(b, byte(v)|0x80)
	}
	return append(b, byte(v))
}

func appendSized(b, content []byte) []byte {
	return append(appendU32(b, uint32(len(content))), content...)
}
