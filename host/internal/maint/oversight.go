package maint

import (
	"sync"

	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/signing"
)

// oversight is the [smi.Oversight] of the point.
type oversight struct {
	vital *client

	// Any client can read the snapshot's size, so it is asked for once for each view.
	mu       sync.Mutex
	view     *port.View
	snapshot port.Reply
}

func (o *oversight) Snapshot() ([]byte, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if view := o.vital.view.Load(); view != o.view {
		reply, err := o.vital.ask(port.Header{Verb: port.Snapshot}, nil)
		o.view, o.snapshot = view, port.Reply{Data: reply.Data, Err: err}
	}
	return o.snapshot.Data, o.snapshot.Err
}

func (o *oversight) Package(item signing.Item, previous bool) (int64, func() ([]byte, error)) {
	sized, _ := o.vital.ask(port.Header{Verb: port.PackageSize, Item: item, Previous: previous}, nil) // the reading reports
	return sized.Size, func() ([]byte, error) {
		reply, err := o.vital.ask(port.Header{Verb: port.ReadPackage, Item: item, Previous: previous}, nil)
		return reply.Data, err
	}
}

func (o *oversight) Bar(id signing.Digest, reason string) error {
	_, err := o.vital.ask(port.Header{Verb: port.Bar, Digest: id}, []byte(reason[:min(len(reason), port.Bar.MaxData())]))
	return err
}

func (o *oversight) Pardon(id signing.Digest) error {
	return o.vital.do(port.Header{Verb: port.Pardon, Digest: id})
}

func (o *oversight) Confirm(id signing.Digest) error {
	return o.vital.do(port.Header{Verb: port.Confirm, Digest: id})
}
