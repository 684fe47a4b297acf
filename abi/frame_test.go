package abi_test

import (
	"encoding/hex"
	"errors"
	"strings"
	"testing"

	"example.org/pointhost/abi"
)

// The expected bytes are typed from the tables of docs/abi.md. Released modules depend on them.
func TestFrameLayout(t *testing.T) {
	cfg := abi.Config{
		Interface: abi.FourWire, Machines: 2, UnintendedPosition: true, MaxOperationMillis: 6000,
		Driven: [8]bool{true, true}, Crucial: [8]bool{true},
	}
	in := abi.Input{
		Event: abi.EventMove, Command: abi.Left, Operation: abi.Operational, PDI: abi.PDIEstablished, LastCommanded: abi.Right,
		Sensors: abi.Sensors{Detect: [8]abi.Detection{0b0101, 0b1010}, Able: [8]bool{true}, Settled: [8]bool{1: true}, InternalAble: true},
	}
	out := abi.Output{
		Actuators: abi.Actuators{Drive: [8]abi.Drive{abi.DriveLeft}, DetectionVoltage: [8]bool{1: true}},
		Observed: abi.Observed{
			Position: abi.NoEndPosition, Degraded: abi.NotDegraded, Able: true, Required: abi.Left,
			Machine: [8]abi.Position{abi.NoEndPosition, abi.UnintendedPosition},
		},
		LastCommanded: abi.Left, Timer: abi.TimerStart, TimerMillis: 6000,
	}
	out.Send(abi.Report{Kind: abi.ReportAbility, Able: true})
	out.Send(abi.Report{Kind: abi.ReportPosition, Position: abi.NoEndPosition, Degraded: abi.NotDegraded})

	var frame abi.Frame
	cfg.Encode(frame.Config())
	in.Encode(frame.Input())
	frame.State()[0], frame.State()[63] = 0xAA, 0xBB
	out.Encode(frame.Output())

	want := strings.Join(strings.Fields(`
		01 02 00 00 01 00 0000  70170000 00000000  0101000000000000 0100000000000000
		02 01 03 02 02 01 0000  050a000000000000   0100000000000000 0001000000000000
		aa`+strings.Repeat("00", 62)+`bb
		0100000000000000 0001000000000000 0304000000000000  03 03 01 01  01 00 01 00
		70170000  02000001 01030300 00000000 00000000  000000000000000000000000`), "")
	if got := hex.EncodeToString(frame[:]); got != want {
		t.Errorf("frame\n got %s\nwant %s", got, want)
	}

	var cfg2 abi.Config
	var in2 abi.Input
	var out2 abi.Output
	cfg2.Decode(frame.Config())
	in2.Decode(frame.Input())
	if err := out2.Decode(frame.Output()); err != nil || cfg2 != cfg || in2 != in || out2 != out {
		t.Errorf("decoded %+v, %+v, %+v, %v", cfg2, in2, out2, err)
	}
}

// An output that decodes has no second spelling, so nothing can hide in the frame.
func TestOutputHasOneEncoding(t *testing.T) {
	for at := range abi.OutputSize {
		for v := range 256 {
			var b, again [abi.OutputSize]byte
			b[at] = byte(v)
			var out abi.Output
			err := out.Decode(&b)
			out.Encode(&again)
			if errors.Is(err, abi.ErrMalformed) == (again == b) {
				t.Fatalf("byte %d = %d: error %v, but encodes as %x", at, v, err, again)
			}
		}
	}
}
