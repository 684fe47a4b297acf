package maint

import (
	"context"
	"errors"
	"net"
	"sync/atomic"
	"syscall"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/dscp"
	"example.org/pointhost/host/internal/listener"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/warnings"
	"example.org/pointhost/host/opcua"
)

// endpoints is the addresses at which the OPC UA server listens, and the DSCP of its connections.
type endpoints struct {
	warnings *warnings.Board
	marks    atomic.Pointer[config.Marks]
	smi, sdi *listener.Listener // nil without an address
}

// listen binds the addresses. One that cannot be bound gives a warning, and is tried again.
func listen(section *port.Start, marks config.Marks, board *warnings.Board) *endpoints {
	e := &endpoints{warnings: board}
	e.marks.Store(&marks)
	if section.Listen != "" {
		e.smi = listener.New(section.Listen, marks.SMI, func(err error) { board.Set("OPC UA listener", err) })
	}
	if section.ListenSDI != "" {
		e.sdi = listener.New(section.ListenSDI, marks.SDI, func(err error) { board.Set("SDI listener", err) })
	}
	return e
}

// ports returns those of the addresses.
func ports(section *port.Start) (all []uint16) {
	for _, address := range []string{section.Listen, section.ListenSDI} {
		_, service, err := net.SplitHostPort(address)
		if number, unknown := net.LookupPort("tcp", service); err == nil && unknown == nil {
			all = append(all, uint16(number))
		}
	}
	return all
}

// serve serves clients until ctx ends, on goroutines that spawn starts.
func (e *endpoints) serve(ctx context.Context, server *opcua.Server, spawn func(func())) {
	if e.smi != nil {
		spawn(func() { e.warnings.Set("OPC UA server", server.Serve(ctx, e.smi)) })
	}
	if e.sdi != nil {
		spawn(func() { e.warnings.Set("SDI server", server.ServeReadOnly(ctx, e.sdi)) })
	}
}

// setMarks takes the DSCPs of a boot, for the connections from now on.
func (e *endpoints) setMarks(marks config.Marks) {
	if *e.marks.Swap(&marks) == marks {
		return
	}
	var err error
	if e.smi != nil {
		err = e.smi.Mark(marks.SMI)
	}
	if e.sdi != nil {
		err = errors.Join(err, e.sdi.Mark(marks.SDI))
	}
	e.warnings.Set("DSCP", err)
}

// mark marks a maintainer's connection as SMI, and a read-only client's as SDI.
func (e *endpoints) mark(socket syscall.RawConn, role opcua.Role) {
	marks := e.marks.Load()
	mark := marks.SDI
	if role == opcua.Maintainer {
		mark = marks.SMI
	}
	_ = dscp.Mark(socket, mark) // fails only for a socket that has been closed
}

// close frees the addresses, also of listeners that were never served.
func (e *endpoints) close() {
	for _, l := range []*listener.Listener{e.smi, e.sdi} {
		if l != nil {
			_ = l.Close() // closing a listener loses nothing
		}
	}
}
