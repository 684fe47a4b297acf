// Package sandboxtest builds WebAssembly modules for tests, hostile ones above all,
// with nothing but Go. It panics on a mistake in its input.
//
// It is a tool, not trusted code: pointd does not link it.
package sandboxtest

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// The memory instructions take their whole address from the stack.
var mnemonics = map[string]string{
	"unreachable": "\x00", "nop": "\x01", "block": "\x02\x40", "block.i32": "\x02\x7f", "loop": "\x03\x40",
	"if": "\x04\x40", "if.i32": "\x04\x7f", "else": "\x05", "end": "\x0b",
	"br": "\x0c", "br_if": "\x0d", "br_table": "\x0e", "return": "\x0f", "call": "\x10", "call_indirect": "\x11",
	"drop": "\x1a", "select": "\x1b", "local.get": "\x20", "local.set": "\x21", "local.tee": "\x22",
	"global.get": "\x23", "global.set": "\x24",
	"load": "\x28\x00\x00", "load8": "\x2d\x00\x00", "store": "\x36\x00\x00", "store8": "\x3a\x00\x00",
	"memory.size": "\x3f\x00", "memory.grow": "\x40\x00", "memory.copy": "\xfc\x0a\x00\x00", "memory.fill": "\xfc\x0b\x00",
	"const": "\x41", "i64.const": "\x42", "eqz": "\x45", "eq": "\x46", "ne": "\x47", "lt_u": "\x49",
	"add": "\x6a", "sub": "\x6b", "mul": "\x6c", "div_s": "\x6d", "div_u": "\x6e", "rem_s": "\x6f", "rem_u": "\x70",
	"and": "\x71", "or": "\x72", "xor": "\x73", "shl": "\x74",
}

// Asm assembles words: instructions on i32 without their "i32." prefix, decimal numbers
// as LEB128, and single bytes such as 0xfc. It formats them first, as [fmt.Sprintf] does.
func Asm(format string, args ...any) []byte {
	var code []byte
	for word := range strings.FieldsSeq(fmt.Sprintf(format, args...)) {
		if op, ok := mnemonics[word]; ok {
			code = append(code, op...)
			continue
		}
		switch n, err := strconv.ParseInt(word, 0, 64); {
		case err != nil:
			panic("sandboxtest: unknown word " + word)
		case strings.HasPrefix(word, "0x"):
			code = append(code, byte(n))
		default: // The signed form of a positive number is a valid unsigned one too.
			for ; n < -64 || n > 63; n >>= 7 {
				code = append(code, byte(n)|0x80)
			}
			code = append(code, byte(n)&0x7f)
		}
	}
	return code
}

// Sized returns content after its length, as names, bodies and sections are written.
func Sized[T string | []byte](content T) []byte {
	return append(binary.AppendUvarint(nil, uint64(len(content))), content...)
}
