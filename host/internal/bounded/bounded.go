// Package bounded reads input of unknown size without holding more of it than a limit.
package bounded

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Read reads a source and closes it. It stops one byte past the limit, so a result
// that is longer than the limit means that the source is too large.
func Read(from io.ReadCloser, limit int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(from, limit+1))
	return data, errors.Join(err, from.Close())
}

// ReadFile is [Read] for a file. Its error gives only the cause, and the caller names the file.
func ReadFile(path string, limit int64) ([]byte, error) {
	var data []byte
	f, err := os.Open(path)
	if err == nil {
		data, err = Read(f, limit)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, pathErr.Err
	}
	return data, err
}
