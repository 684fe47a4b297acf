package mdm

import (
	"bytes"
	"context"
	"fmt"

	"example.org/pointhost/cmd/pointctl/internal/uaclient"
	"example.org/pointhost/host/journal"
	sdi "example.org/pointhost/host/sdi/model"
)

// Journal fetches the point's journal, as [journal.Parse] reads it. A read-only client may call it.
func (p *Point) Journal(ctx context.Context) ([]byte, error) {
	to := cappedBuffer{limit: journal.MaxSize}
	_, err := p.client.Download(ctx, uaclient.Node(string(sdi.Point), string(sdi.Journal)), &to)
	return to.data.Bytes(), err
}

type cappedBuffer struct {
	data  bytes.Buffer
	limit int
}

func (b *cappedBuffer) Write(p []byte) (int, error) {
	if b.data.Len()+len(p) > b.limit {
		return 0, fmt.Errorf("the file is larger than the limit of %d MiB", b.limit>>20)
	}
	return b.data.Write(p)
}
