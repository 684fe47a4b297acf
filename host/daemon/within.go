package daemon

import (
	"context"
	"errors"
	"net"

	"example.org/pointhost/host/internal/confine"
	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/host/internal/maint"
	"example.org/pointhost/host/internal/vital"
)

var errWithin = errors.New("it is not confined, since it runs within the vital process")

// within is maintenance on goroutines of this process.
type within struct {
	net.Conn
	result chan error
}

func launchWithin() (vital.Child, error) {
	near, far := net.Pipe()
	w := &within{near, make(chan error, 1)}
	go func() {
		var err error
		crash := contain.Panic(nil, "maintenance", func() {
			err = maint.Run(context.Background(), far, func(confine.Rights) error { return errWithin })
		})
		w.result <- errors.Join(crash, err, far.Close())
	}()
	return w, nil
}

func (w *within) Kill() { _ = w.Close() } // which never fails

func (w *within) Wait() error { return <-w.result }
