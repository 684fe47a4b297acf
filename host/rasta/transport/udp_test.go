package transport

import (
	"bytes"
	"net/netip"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host/rasta"
)

func TestUDPHearsOnlyThePeerAndRepliesFromItsOwnPort(t *testing.T) {
	peer, atPeer := bind(t, "127.0.0.1")
	otherPort, _ := bind(t, "127.0.0.1")
	transport := open(t, Config{Channels: []Channel{{netip.MustParseAddrPort("127.0.0.1:0"), atPeer}}}, patient())
	local := transport.Status()[0].Local

	must(otherPort.WriteToUDPAddrPort(frame(40, 1), local))
	eventually(t, "a refusal", func() bool { return transport.Status()[0].Refused == 1 })
	must(peer.WriteToUDPAddrPort(frame(40, 2), local))
	if p := next(t, transport); !bytes.Equal(p.Bytes(), frame(40, 2)) {
		t.Errorf("got %x", p.Bytes())
	}

	transport.Transmit(frame(40, 3))
	check(t, peer.SetReadDeadline(time.Now().Add(patience)))
	if size, from, err := peer.ReadFromUDPAddrPort(make([]byte, 100)); size != 40 || from != local {
		t.Errorf("got %d bytes from %v, want 40 from %v: %v", size, from, local, err)
	}
}

func TestUDPAllocatesNothingPerFrame(t *testing.T) {
	server, client := udpPair(t, "127.0.0.1")
	data := frame(rasta.MinFrame, 0)
	if allocations := testing.AllocsPerRun(100, func() {
		client.Transmit(data)
		<-server.Packets()
		<-server.Packets()
	}); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestOpenNamesTheChannelThatIsInUse(t *testing.T) {
	_, taken := bind(t, "127.0.0.1")
	free := netip.MustParseAddrPort("127.0.0.1:0")
	_, peer := bind(t, "127.0.0.1")
	if _, err := Open(Config{Channels: []Channel{{free, peer}, {taken, peer}}}, patient()); err == nil || !strings.HasPrefix(err.Error(), "RaSTA channel 2: ") {
		t.Errorf("got %v", err)
	}
}
