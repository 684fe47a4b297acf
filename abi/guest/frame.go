package guest

import (
	"unsafe"

	"example.org/pointhost/abi"
)

// The functions here do what the Decode and Encode methods of package abi do, a word
// at a time. In Go's WebAssembly every call, comparison and turn of a loop is a jump
// through a table, which makes those methods a third of a step. These rely on what
// holds only in a module: any address may be unaligned, and the host's flags are 0 or 1.

func move[Word, To, From any](to *To, from *From) {
	*(*Word)(unsafe.Pointer(to)) = *(*Word)(unsafe.Pointer(from))
}

func decode(f *abi.Frame, cfg *abi.Config, in *abi.Input) {
	c := f.Config()
	move[uint32](&cfg.Interface, &c[0])
	move[uint16](&cfg.UnintendedPosition, &c[4])
	move[uint32](&cfg.MaxOperationMillis, &c[8])
	move[uint64](&cfg.Driven, &c[16])
	move[uint64](&cfg.Crucial, &c[24])

	i := f.Input()
	move[uint32](&in.Event, &i[0])
	move[uint8](&in.LastCommanded, &i[4])
	move[uint8](&in.InternalAble, &i[5])
	move[uint64](&in.Detect, &i[8])
	move[uint64](&in.Able, &i[16])
	move[uint64](&in.Settled, &i[24])
}

// encode relies on the host having zeroed the output.
func encode(f *abi.Frame, out *abi.Output) {
	o := f.Output()
	move[uint64](&o[0], &out.Drive)
	move[uint64](&o[8], &out.DetectionVoltage)
	move[uint64](&o[16], &out.Machine)
	move[uint32](&o[24], &out.Position)
	move[uint16](&o[28], &out.LastCommanded)
	move[uint8](&o[30], &out.Timer)
	move[uint32](&o[32], &out.TimerMillis)
	move[uint64](&o[36], &out.Reports[0])
	move[uint64](&o[44], &out.Reports[2])
}
