package mdm

import (
	"context"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/journal"
	sdi "example.org/pointhost/host/sdi/model"
)

// Journal fetches the point's journal, as [journal.Parse] reads it. A read-only client may call it.
func (p *Point) Journal(ctx context.Context) ([]byte, error) {
	return p.fetch(ctx, uaclient.Node(string(sdi.Point), string(sdi.Journal)), journal.MaxSize)
}
