// Package core is all that can move a motor or tell a position: the loop that runs the controller
// against real time, the device, the RaSTA link and the retained position.
//
// It imports the state machines and nothing else of the project. The device, the logic, the record
// and the clock are handed in. It writes no log, reads no file and verifies no signature.
//
// # From a datagram to the motor
//
// One goroutine, [Core.run], does all of this without waiting for another:
//
//		socket ─► RaSTA ─► PDI ─► logic ─► guard ─► device ─► motor
//		            ▲                        │
//		            └──── position ◄─────────┤
//		                                     └─► note ═► package vital
//
//	 1. It sleeps in [wait.Waiter] until a datagram, a deadline, a changed input or a request wakes it.
//	 2. [channels.Set] hands it the datagram, if that comes from the interlocking's address.
//	 3. [rasta.Machine] checks the safety code, the addresses, the sequence number and the age,
//	    drops the other channel's copy, and yields the message (link.go).
//	 4. [host.Controller] gives it to the PDI machine of package sci, which checks the telegram and,
//	    if the PDI is established, passes the command on.
//	 5. The controller steps the logic with the command and the inputs. Package guard checks the
//	    outputs; a veto or a trap switches everything off instead.
//	 6. The loop takes the controller's actions in order (loop.go). It writes the outputs to the
//	    device (equipment.go), sends the telegrams, and reads the inputs again.
//
// A 4-wire motor alone has one step more. It starts when the command is on disk, which
// another goroutine sees to, so that stopping a motor never waits for the disk (keeper.go).
// That goroutine also stores a contradiction of the detection, which then fails every boot until a reset.
//
// The same goroutine sends the RaSTA heartbeats and toggles the output that holds the safety relay,
// so if it hangs the interlocking and the relay both notice.
//
// # The port
//
// Package vital reaches the core through [Port] alone (port.go). Each [Request] is a plain
// value that the controller may refuse, and each [Note] goes into a bounded queue or is counted as
// lost. The core never waits for the port's owner. It needs it only to boot, and to update.
//
// The owner of a port has these duties:
//
//  1. Take the notes. Each carries the whole [State], so the next one mends the loss of any other.
//  2. While [State.Boot] is set, load the setup and send [Boot].
//  3. While [State.Window] is set, see to it that [FinishUpdate] is sent in the end.
//  4. Enclose each activation in [BeginActivation] and [EndActivation].
//  5. Close each logic that a [Reply] releases.
package core
