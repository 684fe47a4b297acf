package rasta

import (
	"bytes"
	"maps"
	"slices"
	"testing"
	"time"
)

var allTypes = slices.Sorted(maps.Keys(typeNames))

func fuzzCodec(choice uint8) Codec {
	return Codec{SafetyCode: int(choice%3) * 8, MD4: serverConfig().MD4, CheckCode: CheckCode(choice / 3 % 5)}
}

// FuzzDecode holds that a frame is accepted only in its one encoding, and that no frame harms a machine.
func FuzzDecode(f *testing.F) {
	s := newScripted(f, serverConfig(), StateUp)
	for _, t := range allTypes {
		for choice := range uint8(15) {
			s.sequence, s.sn = 2, s.snR
			f.Add(choice, fuzzCodec(choice).Append(nil, s.pdu(t)))
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, frame []byte) {
		config := serverConfig()
		config.Codec = fuzzCodec(choice)
		p, err := config.Decode(frame)
		if err != nil {
			return
		}
		again := config.Append(nil, p)
		if end := len(frame) - config.CheckCode.Size(); !bytes.Equal(again[4:end], frame[4:end]) || len(again) != len(frame) {
			t.Fatalf("%x encodes as %x", frame, again)
		}
		s := newScripted(t, config, StateUp)
		s.Receive(0, 0, frame)
		s.wait(config.Tseq + config.Tmax)
		if got := len(s.messages()); got != 0 && got != len(slices.Collect(p.Messages())) {
			t.Fatalf("delivered %d messages of %x", got, frame)
		}
		equal(t, "state after Tmax of silence", s.State(), StateDown)
	})
}

// FuzzMachine plays a peer that knows the safety code and sends nearly right PDUs.
func FuzzMachine(f *testing.F) {
	f.Add([]byte{5, 0, 6, 0, 8, 0, 2, 0, 5, 4, 3, 0, 7, 0, 9, 200, 4, 0, 0, 0})
	f.Fuzz(func(t *testing.T, script []byte) {
		s := newScripted(t, serverConfig(), StateUp)
		for step := range slices.Chunk(script[:len(script)&^1], 2) {
			switch op, skew := int(step[0]%10), uint32(step[1]); op {
			case 8:
				_ = s.Send(s.now, step) // may rightly be refused
			case 9:
				s.wait(time.Duration(skew) * 4 * ms)
			default:
				s.sequence, s.sn, s.cs = s.redundancy.expected+skew&3, s.snR+skew>>2&3, s.csR+skew>>4
				s.feed(s.pdu(allTypes[op]))
			}
			if s.settle(s.now); s.Deadline() <= s.now {
				t.Fatal("the machine would spin")
			}
		}
		connected := true
		for _, event := range s.events {
			equal(t, event.Kind.String()+" comes while connected", connected, event.Kind == Received || event.Kind == Disconnected)
			connected = event.Kind == Connected || event.Kind == Received
		}
		equal(t, "connected", s.State().Connected(), connected)
		s.takePDUs() // all must decode
	})
}
