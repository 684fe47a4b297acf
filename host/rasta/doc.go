// Package rasta implements RaSTA, the safe transport protocol of the EULYNX
// interfaces: the safety and retransmission layer and the redundancy layer, as
// client or server.
//
// A [Machine] has no goroutine, clock or socket, and allocates nothing once it is
// built. Its owner gives it the time and what arrives, and takes its events:
//
//	m.Open(now())
//	for {
//		for event := range m.Events(now()) {
//			// Send, Disconnect and Close may be called here.
//		}
//		timer.Reset(m.Deadline() - now())
//		select {
//		case p := <-network.Packets():
//			m.Receive(now(), p.Channel, p.Bytes())
//		case <-timer.C:
//		}
//	}
//
// Heartbeats therefore stop when the owner hangs, and the peer notices within Tmax.
// Package transport supplies the network, and a blocking connection for programs
// that have no such loop.
//
// Other programs are meant to import this package.
package rasta
