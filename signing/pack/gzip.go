package pack

import (
	"bytes"
	"compress/gzip"
)

// Gzip returns the gzip of a package, which [signing.Read] reads like the package itself.
func Gzip(data []byte) []byte {
	var out bytes.Buffer
	// The level is valid, and a buffer takes every write.
	w, _ := gzip.NewWriterLevel(&out, gzip.BestCompression)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}
