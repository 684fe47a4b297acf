package rasta

import "testing"

// mailbox holds the last frame that was sent.
type mailbox struct{ frame []byte }

func (m *mailbox) Transmit(frame []byte) { m.frame = append(m.frame[:0], frame...) }

// echo returns a round trip of one telegram, with both copies of each frame.
func echo(t testing.TB) func() {
	p := connectedPair(t, serverConfig())
	box := &mailbox{}
	p.client.link, p.server.link = box, box
	telegram := make([]byte, 44)
	oneWay := func(from, to *Machine) {
		err, received := from.Send(0, telegram), 0
		for channel := range MaxChannels {
			var onStack [MaxFrame]byte
			to.Receive(0, channel, onStack[:copy(onStack[:], box.frame)])
			for event := range to.Events(0) {
				received += len(event.Message)
			}
		}
		if err != nil || received != len(telegram) {
			t.Fatalf("received %d bytes: %v", received, err)
		}
	}
	return func() {
		oneWay(p.client.Machine, p.server.Machine)
		oneWay(p.server.Machine, p.client.Machine)
	}
}

func TestNoAllocationPerPDU(t *testing.T) {
	equal(t, "allocations", testing.AllocsPerRun(100, echo(t)), 0)
}

func BenchmarkMachineRoundTrip(b *testing.B) {
	roundTrip := echo(b)
	b.ReportAllocs()
	for b.Loop() {
		roundTrip()
	}
}
