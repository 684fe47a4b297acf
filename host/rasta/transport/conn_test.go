package transport

import (
	"context"
	"errors"
	"net"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/host/rasta"
)

func TestConnCarriesABurstAndClosesAfterIt(t *testing.T) {
	pairs := map[Protocol]func(*testing.T, string) (*Transport, *Transport){
		UDP: func(t *testing.T, host string) (*Transport, *Transport) { return udpPair(t, host) },
		TLS: tlsPair,
	}
	for protocol, pair := range pairs {
		for _, host := range []string{"127.0.0.1", "::1"} {
			t.Run(protocol.String()+" "+host, func(t *testing.T) {
				t.Parallel()
				const count = 5 * rasta.SendQueue
				server, client := pair(t, host)
				ctx, receiver, sender := connect(t, server, client, patient())
				sent := make(chan error, 1)
				go func() {
					var err error
					for i := range count {
						err = errors.Join(err, sender.Send(ctx, []byte(strconv.Itoa(i))))
					}
					sent <- errors.Join(err, sender.Close())
				}()
				for i := range count {
					if message, err := receiver.Receive(ctx); string(message) != strconv.Itoa(i) {
						t.Fatalf("message %d is %q: %v", i, message, err)
					}
				}
				if _, err := receiver.Receive(ctx); !errors.Is(err, DisconnectedError{rasta.Cause{ByPeer: true}}) {
					t.Errorf("after the last message: %v", err)
				}
				check(t, <-sent)
				if err := sender.Send(ctx, []byte{1}); !errors.Is(err, net.ErrClosed) {
					t.Errorf("Send after Close: %v", err)
				}
			})
		}
	}
}

// memoryPair is two transports without sockets, for virtual time.
func memoryPair(t *testing.T) (server, client *Transport) {
	server, client = newTransport(), newTransport()
	for from, to := range map[*Transport]*Transport{server: client, client: server} {
		t.Cleanup(from.Close)
		from.add(Channel{}).send = func(frame []byte) {
			var p Packet
			p.size = copy(p.data[:], frame)
			select {
			case to.packets <- p:
			default:
			}
		}
	}
	return server, client
}

var eulynx = rasta.DefaultConfig(rasta.Server, 0x61, 0x60, rasta.BackwardsCompatible)

func TestConnDeliversNothingStale(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, client := memoryPair(t)
		ctx, receiver, sender := connect(t, server, client, eulynx)
		check(t, sender.Send(ctx, []byte("stale")))
		time.Sleep(eulynx.Tmax)
		check(t, sender.Send(ctx, []byte("fresh, but after a loss")))
		synctest.Wait()
		for range 2 {
			if message, err := receiver.Receive(ctx); !errors.Is(err, ErrTooSlow) {
				t.Fatalf("got %q, %v", message, err)
			}
		}
	})
}

func TestConnReportsALossAndTheTransportServesAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		server, client := memoryPair(t)
		ctx, receiver, sender := connect(t, server, client, eulynx)
		synctest.Wait()
		check(t, sender.Send(ctx, []byte("never confirmed"))) // the next heartbeat would
		receiver.end(net.ErrClosed)
		if err := sender.Close(); !errors.As(err, new(DisconnectedError)) {
			t.Errorf("Close: %v", err)
		}
		ctx, receiver, sender = connect(t, server, client, eulynx)
		check(t, sender.Send(ctx, []byte("again")))
		if message, err := receiver.Receive(ctx); string(message) != "again" {
			t.Errorf("got %q, %v", message, err)
		}
	})
}

func TestConnectEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, client := memoryPair(t)
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
		defer cancel()
		if _, err := Connect(ctx, client, eulynx.Mirror()); !errors.Is(err, context.DeadlineExceeded) {
			t.Error(err)
		}
	})
}
