package transport_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"
	"time"

	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

// A server and a client on one channel. With fixed ports both would call
// [transport.Open]; here the client binds first, so that both can take free ones.
func ExampleConnect() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	server := rasta.DefaultConfig(rasta.Server, 0x61, 0x60, rasta.BackwardsCompatible)

	free := netip.MustParseAddrPort("127.0.0.1:0")
	socket := must(net.ListenUDP("udp", net.UDPAddrFromAddrPort(free)))
	channel := transport.Channel{Local: free, Remote: socket.LocalAddr().(*net.UDPAddr).AddrPort()}
	listening := must(transport.Open(transport.Config{Channels: []transport.Channel{channel}}, server))
	defer listening.Close()
	dialling := must(transport.FromSockets(transport.Socket{Conn: socket, Remote: listening.Status()[0].Local}))
	defer dialling.Close()

	go func() {
		conn := must(transport.Connect(ctx, dialling, server.Mirror()))
		if err := conn.Send(ctx, []byte("hello")); err != nil {
			log.Print(err)
		}
		if err := conn.Close(); err != nil {
			log.Print(err)
		}
	}()

	conn := must(transport.Connect(ctx, listening, server))
	for {
		message, err := conn.Receive(ctx)
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Printf("%s\n", message)
	}
	// Output:
	// hello
	// rasta: disconnected: user request, from the peer
}

func must[T any](v T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return v
}
