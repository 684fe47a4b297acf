package smi

import (
	"bytes"
	"context"
	"io"

	"example.org/pointhost/signing"
)

// upload collects the bytes of a PreloadFile. They stay in memory until they are verified.
type upload interface {
	io.Writer
	// finish returns the package as a plain tar file.
	finish() ([]byte, error)
}

// newUpload goes by the first byte, since a Write may hold no more. No package begins as a gzip does.
func newUpload(ctx context.Context, first byte) upload {
	if first != 0x1f {
		return new(plainUpload)
	}
	from, to := io.Pipe()
	u := &gzipUpload{PipeWriter: to, done: make(chan struct{})}
	context.AfterFunc(ctx, func() { to.CloseWithError(context.Cause(ctx)) })
	go func() {
		defer close(u.done)
		u.data, u.err = signing.Gunzip(from)
		from.CloseWithError(u.err)
	}()
	return u
}

// plainUpload joins its pieces at the end, since a growing buffer would copy them many times.
type plainUpload struct{ pieces [][]byte }

func (u *plainUpload) Write(p []byte) (int, error) {
	u.pieces = append(u.pieces, bytes.Clone(p))
	return len(p), nil
}

func (u *plainUpload) finish() ([]byte, error) { return bytes.Join(u.pieces, nil), nil }

// gzipUpload unpacks as the bytes come, so that a Write fails as soon as the package is too large or damaged.
type gzipUpload struct {
	*io.PipeWriter
	done chan struct{}
	data []byte
	err  error
}

func (u *gzipUpload) finish() ([]byte, error) {
	_ = u.Close() // which never fails
	<-u.done
	return u.data, u.err
}
