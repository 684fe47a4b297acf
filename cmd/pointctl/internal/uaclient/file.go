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

	blockSize = 256 << 10
	// The server stores one block while the next ones are on their way.
	blocksInFlight = 3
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

func (f file) close(ctx context.Context) error {
	_, err := f.client.Call(ctx, f.node, method(id.FileType_Close), f.handle)
	return err
}

// Upload replaces the content of a file. Progress, which may be nil, learns how many bytes the server has taken.
// After a failure the file is not closed, since that would declare it complete: closing the client aborts the transfer.
func (c *Client) Upload(ctx context.Context, node *ua.NodeID, content io.Reader, progress func(sent int64)) error {
	f, err := c.open(ctx, node, modeOverwrite)
	if err != nil {
		return err
	}
	type write struct {
		promise
		end int64
	}
	var (
		inFlight []write
		sent     int64
		block    = make([]byte, min(blockSize, c.channel.MaxSendSize()/2))
	)
	for more := true; more || len(inFlight) > 0; inFlight = inFlight[1:] {
		for more && len(inFlight) < blocksInFlight {
			n, err := fill(content, block)
			if more = err == nil; !more && !errors.Is(err, io.EOF) {
				return err
			}
			if sent += int64(n); n > 0 {
				inFlight = append(inFlight, write{c.startCall(node, method(id.FileType_Write), f.handle, block[:n]), sent})
			}
		}
		if len(inFlight) == 0 {
			break
		}
		if _, err := c.finishCall(ctx, inFlight[0].promise); err != nil {
			return err
		}
		if progress != nil {
			progress(inFlight[0].end)
		}
	}
	return f.close(ctx)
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
	f, err := c.open(ctx, node, modeRead)
	if err != nil {
		return 0, err
	}
	for {
		data, err := output[[]byte](c.Call(ctx, node, method(id.FileType_Read), f.handle, int32(blockSize)))
		if err == nil && len(data) > 0 {
			_, err = to.Write(data)
		}
		if err != nil || len(data) == 0 {
			return size, cmp.Or(err, f.close(ctx))
		}
		size += int64(len(data))
	}
}
