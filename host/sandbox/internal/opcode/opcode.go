// Package opcode names the WebAssembly opcodes that the meter or the probe treats apart, or that bound a range.
package opcode

// The first byte of an instruction.
const (
	Unreachable   = 0x00
	Nop           = 0x01
	Block         = 0x02
	Loop          = 0x03
	If            = 0x04
	Else          = 0x05
	End           = 0x0b
	Br            = 0x0c
	BrIf          = 0x0d
	BrTable       = 0x0e
	Return        = 0x0f
	Call          = 0x10
	CallIndirect  = 0x11
	Drop          = 0x1a
	Select        = 0x1b
	LocalGet      = 0x20
	LocalSet      = 0x21
	LocalTee      = 0x22
	GlobalGet     = 0x23
	GlobalSet     = 0x24
	I32Load       = 0x28
	I32Load8U     = 0x2d
	I32Store      = 0x36
	I64Store      = 0x37
	F32Store      = 0x38
	F64Store      = 0x39
	I32Store8     = 0x3a
	I32Store16    = 0x3b
	I64Store32    = 0x3e
	MemorySize    = 0x3f
	MemoryGrow    = 0x40
	I32Const      = 0x41
	I64Const      = 0x42
	F32Const      = 0x43
	F64Const      = 0x44
	I32Eqz        = 0x45
	I32LtS        = 0x48
	I32LtU        = 0x49
	I32GtU        = 0x4b
	I32Add        = 0x6a
	I32Sub        = 0x6b
	I32DivS       = 0x6d
	I32RemU       = 0x70
	I32And        = 0x71
	I32Or         = 0x72
	I32Shl        = 0x74
	I32ShrU       = 0x76
	I64Add        = 0x7c
	I64DivS       = 0x7f
	I64RemU       = 0x82
	F32Abs        = 0x8b
	I32WrapI64    = 0xa7
	I64ExtendS    = 0xac
	I64ExtendU    = 0xad
	F64PromoteF32 = 0xbb
	I64Extend32S  = 0xc4
	Extended      = 0xfc
)

// The byte after [Extended].
const (
	I64TruncSatF64U = 7
	MemoryCopy      = 10
	MemoryFill      = 11
)
