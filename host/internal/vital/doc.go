// Package vital decides what is in force in a point, and is every way to change that. With the core it makes up pointd's vital process.
//
//	core ◄─ requests ── Point ── view, notes, replies ─► child: OPC UA, SMI, SDI, the logs
//	     ─── notes ───►   │   ◄───────── requests ───────
//	                   Manager ── store
//
// # The manager
//
// A [Manager] owns the store. It verifies each package from its bytes (candidate.go), holds it against the floors and
// the other items (fit.go), and compiles and self-tests logic (module.go). One function says what is in force
// (inforce.go), one changes an active entry (activate.go), and one goes back a version (back.go). The tools ask
// the same code, through package update.
//
// # The point
//
// A [Point] runs a manager beside a core, and does the duties that package core lists. One goroutine takes the core's notes
// (notes.go), and waits for nothing but the core. Boots (boot.go), activations (activation.go), and the upkeep of the
// store and the certificates (upkeep.go, security.go) run beside it, and may wait for the disk.
//
// # The child
//
// The point starts a child, and another whenever that one dies, hangs or breaks the table of package port (supervisor.go).
// It never waits for one: what it has to tell goes into a bounded outbox (outbox.go). Each request is served on a
// goroutine of its own (session.go, serve.go), by the same checks whoever has sent it. While there is no
// child, a stay in maintenance ends at once.
package vital
