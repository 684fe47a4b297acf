package abi

import "errors"

// The parts of the frame, in their order in memory.
const (
	ConfigSize = 32
	InputSize  = 32
	StateSize  = 64
	OutputSize = 64

	FrameSize = ConfigSize + InputSize + StateSize + OutputSize
)

// ErrMalformed says that an output sets a reserved byte or has a flag that is neither 0 nor 1.
var ErrMalformed = errors.New("malformed output frame")

// Frame is the memory that the host and a module share.
type Frame [FrameSize]byte

// Config returns the encoded configuration.
func (f *Frame) Config() *[ConfigSize]byte { return (*[ConfigSize]byte)(f[:]) }

// Input returns the encoded input.
func (f *Frame) Input() *[InputSize]byte { return (*[InputSize]byte)(f[ConfigSize:]) }

// State returns the state block.
func (f *Frame) State() *State { return (*State)(f[ConfigSize+InputSize:]) }

// Output returns the encoded output.
func (f *Frame) Output() *[OutputSize]byte { return (*[OutputSize]byte)(f[FrameSize-OutputSize:]) }

// Encode writes the configuration as it stands in the frame.
func (c *Config) Encode(b *[ConfigSize]byte) {
	*b = [ConfigSize]byte{
		byte(c.Interface), c.Machines,
		flag(c.Redrive), flag(c.CommonDrive), flag(c.UnintendedPosition), flag(c.AbilityToMove),
	}
	putUint32(b[8:12], c.MaxOperationMillis)
	for i := range MaxMachines {
		b[16+i], b[24+i] = flag(c.Driven[i]), flag(c.Crucial[i])
	}
}

// Decode is the reverse of Encode.
func (c *Config) Decode(b *[ConfigSize]byte) {
	c.Interface, c.Machines = Interface(b[0]), b[1]
	c.Redrive, c.CommonDrive, c.UnintendedPosition, c.AbilityToMove = b[2] != 0, b[3] != 0, b[4] != 0, b[5] != 0
	c.MaxOperationMillis = getUint32(b[8:12])
	for i := range MaxMachines {
		c.Driven[i], c.Crucial[i] = b[16+i] != 0, b[24+i] != 0
	}
}

// Encode writes the input as it stands in the frame.
func (in *Input) Encode(b *[InputSize]byte) {
	*b = [InputSize]byte{
		byte(in.Event), byte(in.Command), byte(in.Operation), byte(in.PDI), byte(in.LastCommanded), flag(in.InternalAble),
	}
	for i := range MaxMachines {
		b[8+i], b[16+i], b[24+i] = byte(in.Detect[i]), flag(in.Able[i]), flag(in.Settled[i])
	}
}

// Decode is the reverse of Encode.
func (in *Input) Decode(b *[InputSize]byte) {
	in.Event, in.Command, in.Operation, in.PDI = Event(b[0]), Side(b[1]), Operation(b[2]), PDI(b[3])
	in.LastCommanded, in.InternalAble = Side(b[4]), b[5] != 0
	for i := range MaxMachines {
		in.Detect[i], in.Able[i], in.Settled[i] = Detection(b[8+i]), b[16+i] != 0, b[24+i] != 0
	}
}

const (
	reportsAt  = 36
	reportSize = 4
	reservedAt = reportsAt + MaxReports*reportSize
)

// Encode writes the output as it stands in the frame.
func (o *Output) Encode(b *[OutputSize]byte) {
	*b = [OutputSize]byte{
		24: byte(o.Position), byte(o.Degraded), flag(o.Able), byte(o.Required),
		28: byte(o.LastCommanded), flag(o.Fatal), byte(o.Timer),
	}
	for i := range MaxMachines {
		b[i], b[8+i], b[16+i] = byte(o.Drive[i]), flag(o.DetectionVoltage[i]), byte(o.Machine[i])
	}
	putUint32(b[32:36], o.TimerMillis)
	for i := range MaxReports {
		r, at := &o.Reports[i], reportsAt+i*reportSize
		b[at], b[at+1], b[at+2], b[at+3] = byte(r.Kind), byte(r.Position), byte(r.Degraded), flag(r.Able)
	}
}

// Decode is the reverse of Encode. It returns [ErrMalformed] for bytes that Encode
// cannot have written. Whether the values make sense is for the guard to say.
func (o *Output) Decode(b *[OutputSize]byte) error {
	flags := b[26] | b[29]
	for i := range MaxMachines {
		o.Drive[i], o.DetectionVoltage[i], o.Machine[i] = Drive(b[i]), b[8+i] != 0, Position(b[16+i])
		flags |= b[8+i]
	}
	o.Position, o.Degraded, o.Able, o.Required = Position(b[24]), Degraded(b[25]), b[26] != 0, Side(b[27])
	o.LastCommanded, o.Fatal, o.Timer = Side(b[28]), b[29] != 0, TimerRequest(b[30])
	o.TimerMillis = getUint32(b[32:36])
	for i := range MaxReports {
		at := reportsAt + i*reportSize
		o.Reports[i] = Report{ReportKind(b[at]), Position(b[at+1]), Degraded(b[at+2]), b[at+3] != 0}
		flags |= b[at+3]
	}
	const reserved = OutputSize - reservedAt
	if flags > 1 || b[31] != 0 || [reserved]byte(b[reservedAt:]) != [reserved]byte{} {
		return ErrMalformed
	}
	return nil
}

func flag(b bool) byte {
	if b {
		return 1
	}
	return 0
}

// encoding/binary would link reflection into every Go module, and so lengthen its preload.

func putUint32(b []byte, v uint32) {
	b[0], b[1], b[2], b[3] = byte(v), byte(v>>8), byte(v>>16), byte(v>>24)
}

func getUint32(b []byte) uint32 {
	return uint32(b[0]) | uint32(b[1])<<8 | uint32(b[2])<<16 | uint32(b[3])<<24
}
