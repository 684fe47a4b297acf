//go:build !linux

package channels

import (
	"errors"

	"example.org/pointhost/host/rasta/transport"
)

// openPolled is never called here, since no waiter polls.
func openPolled(transport.Channel, uint8) (channel, error) { return nil, errors.ErrUnsupported }
