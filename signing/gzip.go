package signing

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
)

const gzipMagic = "\x1f\x8b"

// IsGzip tells the gzip of a package from the package by its first bytes.
func IsGzip(data []byte) bool { return bytes.HasPrefix(data, []byte(gzipMagic)) }

// Plain returns the tar file that data is, or is the gzip of.
func Plain(data []byte) ([]byte, error) {
	switch {
	case len(data) > MaxSize:
		return nil, TooLarge.Errorf("the package is larger than the limit of %d MiB", MaxSize>>20)
	case IsGzip(data):
		return Gunzip(bytes.NewReader(data))
	default:
		return data, nil
	}
}

// Gunzip unpacks the gzip of a package, and stops reading as soon as that passes [MaxSize].
func Gunzip(compressed io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(&gzipMembers{source: bufio.NewReader(compressed)}, MaxSize+1))
	switch {
	case len(data) > MaxSize:
		return nil, TooLarge.Errorf("unpacked, the package is larger than the limit of %d MiB", MaxSize>>20)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, Cut.Errorf("the gzip is incomplete: it ends after %d bytes of the package", len(data))
	case err != nil:
		return nil, Malformed.Errorf("the gzip is damaged: %w", err)
	case IsGzip(data):
		return nil, Malformed.Errorf("the package is compressed twice")
	default:
		return data, nil
	}
}

// gzipMembers reads as gzip(1) does: one member after the other, and past the zeros with which bsdtar pads them.
type gzipMembers struct {
	source *bufio.Reader
	member gzip.Reader
	open   bool
}

func (g *gzipMembers) Read(b []byte) (int, error) {
	for !g.open {
		next, err := g.source.Peek(1)
		if err != nil {
			return 0, err
		}
		if next[0] == 0 {
			_, _ = g.source.Discard(1) // it is in the buffer
			continue
		}
		if err := g.member.Reset(g.source); err != nil {
			return 0, err
		}
		g.member.Multistream(false)
		g.open = true
	}
	n, err := g.member.Read(b)
	if errors.Is(err, io.EOF) {
		g.open, err = false, nil
	}
	return n, err
}
