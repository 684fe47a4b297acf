package store

import (
	"strings"

	"example.org/pointhost/host/internal/disk"
	"example.org/pointhost/signing"
)

// Remote returns a view of another machine's store: its index, and a way to fetch the files that this names.
func Remote(index Index, fetch func(file signing.Digest) ([]byte, error)) *Store {
	s := &Store{folder: fetched{fetch: fetch}}
	s.index.Store(&index)
	return s
}

// fetched is the part of a folder that a view uses.
type fetched struct {
	disk.Folder
	fetch func(signing.Digest) ([]byte, error)
}

func (fetched) Path(name string) string { return name }

func (f fetched) Read(name string, _ int64) ([]byte, error) {
	file, err := signing.ParseDigest(strings.TrimSuffix(name, ".tar"))
	if err != nil {
		return nil, err
	}
	return f.fetch(file)
}

// Size returns the size of an entry's file, or 0 if there is none.
func (s *Store) Size(e Entry) int64 { return s.sizeOf(fileName(e.File)) }
