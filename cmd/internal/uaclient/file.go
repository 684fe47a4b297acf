package uaclient

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

const (
	modeRead      uint8 = 1
	modeOverwrite uint8 = 2 | 4
)

// file is an open object of the standard FileType.
type file struct {
	client *Client
	node   *ua.NodeID
	handle uint32
}

func method(number uint32) *ua.NodeID { return ua.NewNumericNodeID(0, number) }

func output[T any](outputs []any, err error) (T, error) {
	if err == nil {
		err = checkCount(outputs, 1)
	}
	if err != nil {
		return As[T](Value{Err: err})
	}
	return As[T](Value{Data: outputs[0]})
}

func (c *Client) open(ctx context.Context, node *ua.NodeID, mode uint8) (file, error) {
	handle, err := output[uint32](c.Call(ctx, node, method(id.FileType_Open), mode))
	return file{c, node, handle}, err
}

func (f file) start(number uint32, inputs ...any) Pending {
	return f.client.StartCall(f.node, method(number), append([]any{f.handle}, inputs...)...)
}

// Upload replaces the content of a file. Progress, which may be nil, learns how many bytes the server has taken.
// If the content cannot be read the file is not closed, since that would declare it complete: closing the client aborts the transfer.
func (c *Client) Upload(ctx context.Context, node *ua.NodeID, content io.Reader, progress func(sent int64)) error {
	f, err := c.open(ctx, node, modeOverwrite)
	if err != nil {
		return err
	}
	defer c.noteAbandoned(ctx)
	type write struct {
		Pending
		end int64
	}
	var (
		inFlight []write
		closing  *Pending
		sent     int64
		meter    = NewMeter()
		buffer   = make([]byte, min(maxBlock, c.channel.MaxSendSize()/2))
	)
	for {
		for closing == nil && len(inFlight) < fullPace.inFlight {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			n, err := fill(content, buffer[:min(fullPace.block(meter), len(buffer))])
			if err != nil && !errors.Is(err, io.EOF) {
				return err
			}
			if sent += int64(n); n > 0 {
				inFlight = append(inFlight, write{f.start(id.FileType_Write, buffer[:n]), sent})
			}
			if err != nil {
				closing = new(f.start(id.FileType_Close)) // which fails if a Write before it has
			}
		}
		if len(inFlight) == 0 {
			_, err := closing.Wait(ctx)
			return err
		}
		if _, err := inFlight[0].Wait(ctx); err != nil {
			return err
		}
		if meter.Reach(inFlight[0].end); progress != nil {
			progress(inFlight[0].end)
		}
		inFlight = inFlight[1:]
	}
}

func (c *Client) noteAbandoned(ctx context.Context) {
	if ctx.Err() != nil {
		c.abandoned.Store(true)
	}
}

// fill differs from io.ReadFull in that the reader's own io.ErrUnexpectedEOF does not look like its proper end.
func fill(r io.Reader, block []byte) (n int, err error) {
	for n < len(block) && err == nil {
		var got int
		got, err = r.Read(block[n:])
		n += got
	}
	return n, err
}

// Download copies the content of a file, and returns its size.
func (c *Client) Download(ctx context.Context, node *ua.NodeID, to io.Writer) (size int64, err error) {
	return c.download(ctx, node, to, fullPace)
}

// DownloadGently is a Download that leaves room for the notifications of a subscription.
func (c *Client) DownloadGently(ctx context.Context, node *ua.NodeID, to io.Writer) (size int64, err error) {
	return c.download(ctx, node, to, gentlePace)
}

func (c *Client) download(ctx context.Context, node *ua.NodeID, to io.Writer, p pace) (size int64, err error) {
	f, err := c.open(ctx, node, modeRead)
	if err != nil {
		return 0, err
	}
	defer c.noteAbandoned(ctx)
	var inFlight []Pending
	for meter := NewMeter(); ; inFlight = inFlight[1:] {
		for len(inFlight) < p.inFlight {
			inFlight = append(inFlight, f.start(id.FileType_Read, int32(p.block(meter))))
		}
		data, err := output[[]byte](inFlight[0].Wait(ctx))
		if err == nil && len(data) > 0 {
			_, err = to.Write(data)
		}
		if errors.Is(err, context.DeadlineExceeded) {
			return size, err // Close would wait as long again
		}
		if err != nil || len(data) == 0 {
			_, closeErr := f.start(id.FileType_Close).Wait(ctx)
			return size, cmp.Or(err, closeErr)
		}
		size += int64(len(data))
		meter.Reach(size)
	}
}
