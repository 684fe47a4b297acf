package rasta

// These are faults that users of other RaSTA stacks have reported. Those of TCP
// are tested in package transport, and those of telegrams in package sci.

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	reference "golang.org/x/crypto/md4" //nolint:staticcheck // RaSTA prescribes MD4
)

func loseOnce(p *pair, t Type) {
	p.lose = func(pdu PDU) bool {
		if pdu.Type == t {
			p.lose = nil
		}
		return pdu.Type == t
	}
}

func TestLossOnBothChannelsIsAskedForAgain(t *testing.T) {
	p := connectedPair(t, serverConfig())
	loseOnce(p, Data)
	p.client.send(0, "lost")
	p.client.send(0, "next")
	p.run(99 * ms)
	equalLists(t, "before Tseq", p.server.messages(), nil)
	p.run(ms)
	equalLists(t, "at Tseq", p.server.messages(), []string{"lost", "next"})
	equal(t, "requests", p.server.Diagnostics(p.now).RetransmissionsRequested, 1)
	p.requireUp()
}

// The request confirms a heartbeat, which is not in the queue of messages.
func TestNoMessageIsLostWhileTheLinkStaysUp(t *testing.T) {
	p := connectedPair(t, serverConfig())
	p.run(310 * ms)
	loseOnce(p, Data)
	p.client.send(p.now, "last")
	p.run(5000 * ms)
	equalLists(t, "delivered", p.server.messages(), []string{"last"})
	equal(t, "disconnections", p.server.Diagnostics(p.now).Disconnections, 0)
}

func TestReconnectsAfterEveryDrop(t *testing.T) {
	p := connectedPair(t, serverConfig())
	var want []string
	for name, drop := range map[string]func(){
		"by the client": func() { p.client.Disconnect(p.now, 0) },
		"by the server": func() { p.server.Disconnect(p.now, 0) },
		"by an outage":  func() { p.lose = func(PDU) bool { return true }; p.run(5000 * ms); p.lose = nil },
		"by a restart":  func() { p.client = newEnd(t, p.client.config, 77, 5); p.client.Open(p.now) },
	} {
		drop()
		p.run(2160 * ms)
		p.requireUp()
		p.client.send(p.now, name)
		p.run(1000 * ms)
		want = append(want, name)
	}
	equalLists(t, "delivered", p.server.messages(), want)
	equal(t, "connections", p.server.Diagnostics(p.now).Connections, 5)
}

func fill(e *end) (sent []string) {
	for i := range SendQueue {
		sent = append(sent, strconv.Itoa(i))
		e.send(0, sent[i])
	}
	return sent
}

// No time passes, so no heartbeat period can hide a stall.
func TestBurstDoesNotStall(t *testing.T) {
	for _, window := range [][2]int{{20, 10}, {20, 19}, {20, 20}, {10, 10}, {2, 1}, {2, 2}, {100, 50}} {
		for _, bothWays := range []bool{false, true} {
			config := serverConfig()
			config.NSendMax, config.MWA = window[0], window[1]
			p := connectedPair(t, config)
			var down []string
			up := fill(p.client)
			if bothWays {
				down = fill(p.server)
			}
			p.run(0)
			equalLists(t, fmt.Sprint("at the server ", window), p.server.messages(), up)
			equalLists(t, fmt.Sprint("at the client ", window), p.client.messages(), down)
		}
	}
}

func TestFullSendQueueIsAnError(t *testing.T) {
	p := connectedPair(t, serverConfig())
	sent := fill(p.client)
	equal(t, "one more", p.client.Send(0, []byte("refused")), ErrQueueFull)
	p.run(0)
	p.client.send(0, "later")
	p.run(0)
	equalLists(t, "delivered", p.server.messages(), append(sent, "later"))
}

func TestEverySafetyCodeCheckCodeAndLengthWorks(t *testing.T) {
	for _, size := range []int{0, 8, 16} {
		for check := CheckA; check <= CheckE; check++ {
			config := serverConfig()
			config.SafetyCode, config.CheckCode, config.MD4[2] = size, check, 42
			p := connectedPair(t, config)
			var want []string
			for _, length := range []int{1, 25, 26, 33, 34, 43, 97, MaxMessage} {
				want = append(want, strings.Repeat("x", length))
				p.client.send(0, want[len(want)-1])
			}
			p.run(0)
			equalLists(t, fmt.Sprint(size, check), p.server.messages(), want)
			equal(t, "empty", p.client.Send(0, nil), ErrMessageSize)
			equal(t, "too long", p.client.Send(0, make([]byte, MaxMessage+1)), ErrMessageSize)
		}
	}
}

func TestMD4AtEveryPaddingBoundary(t *testing.T) {
	var data []byte
	for length := range MaxFrame {
		h := reference.New()
		h.Write(data)
		equal(t, fmt.Sprint(length, " bytes"), md4(serverConfig().MD4, data), [16]byte(h.Sum(nil)))
		data = append(data, byte(length*7))
	}
}
