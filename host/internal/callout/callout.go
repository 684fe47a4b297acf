// Package callout keeps up a reverse connect to an address that may change.
package callout

import "context"

// Line is a reverse connect to one address at a time. The zero value dials nobody. It belongs to one goroutine.
type Line struct {
	address string
	hangUp  context.CancelFunc
}

// Dial ends the reverse connect that is running, unless that is to this address. For an address that
// is not empty it then has spawn run connect, which must keep dialling until its context ends.
func (l *Line) Dial(ctx context.Context, address string, spawn func(func()), connect func(context.Context, string)) {
	if address == l.address {
		return
	}
	if l.address != "" {
		l.hangUp()
	}
	if l.address = address; address != "" {
		ctx, l.hangUp = context.WithCancel(ctx)
		spawn(func() { connect(ctx, address) })
	}
}
