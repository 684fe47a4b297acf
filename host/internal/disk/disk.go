// Package disk is the few file operations that durable storage needs, behind an
// interface so that tests can fail each of them and cut the power.
package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// Folder is one folder of files. A new name, a rename and a removal are durable
// only after Sync, and what is written to a file only after the file's Sync.
type Folder interface {
	// Path returns the name of a file for messages, or that of the folder for "".
	Path(name string) string
	// Read returns at most limit bytes of a file.
	Read(name string, limit int64) ([]byte, error)
	List() ([]string, error)
	Size(name string) (int64, error)
	// Room returns the bytes that are free, or why the folder cannot be written at all.
	Room() (free int64, err error)
	// Create opens a file for writing, new or emptied.
	Create(name string) (File, error)
	// Open opens a file for writing in place.
	Open(name string) (File, error)
	Rename(from, to string) error
	Remove(name string) error
	Sync() error
}

// File is a file that is open for writing.
type File interface {
	io.WriterAt
	io.Closer
	Sync() error
	// HasName reports whether the name by which it was opened still leads to it.
	HasName() bool
}

// OS is the folder of the operating system with this path.
type OS string

// Path implements [Folder].
func (d OS) Path(name string) string { return filepath.Join(string(d), name) }

// Read implements [Folder].
func (d OS) Read(name string, limit int64) ([]byte, error) {
	f, err := os.Open(d.Path(name))
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	data := make([]byte, min(info.Size(), limit))
	_, err = io.ReadFull(f, data)
	return data, err
}

// List implements [Folder].
func (d OS) List() ([]string, error) {
	entries, err := os.ReadDir(string(d))
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// Size implements [Folder].
func (d OS) Size(name string) (int64, error) {
	info, err := os.Stat(d.Path(name))
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// Create implements [Folder].
func (d OS) Create(name string) (File, error) { return d.open(name, os.O_CREATE|os.O_TRUNC) }

// Open implements [Folder].
func (d OS) Open(name string) (File, error) { return d.open(name, 0) }

func (d OS) open(name string, flags int) (File, error) {
	f, err := d.OpenFile(name, os.O_WRONLY|flags)
	if err != nil {
		return nil, err
	}
	return osFile{f}, nil
}

// OpenFile opens a file for writing, and gives one that has lost its permissions them back.
// Only its owner may read a file whose name has ".key" in it.
func (d OS) OpenFile(name string, flags int) (*os.File, error) {
	mode := fs.FileMode(0o640)
	if strings.Contains(name, ".key") {
		mode = 0o600
	}
	f, err := os.OpenFile(d.Path(name), flags, mode)
	if errors.Is(err, fs.ErrPermission) && os.Chmod(d.Path(name), mode) == nil {
		return os.OpenFile(d.Path(name), flags, mode)
	}
	return f, err
}

// Rename implements [Folder].
func (d OS) Rename(from, to string) error { return os.Rename(d.Path(from), d.Path(to)) }

// Remove implements [Folder].
func (d OS) Remove(name string) error { return os.Remove(d.Path(name)) }

// Sync implements [Folder].
func (d OS) Sync() error { return syncFolder(string(d)) }

// Make creates the folder and those above it, durably.
func (d OS) Make() error {
	path := filepath.Clean(string(d))
	parent := OS(filepath.Dir(path))
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || string(parent) == path {
		return err
	}
	if err := parent.Make(); err != nil {
		return err
	}
	if err := os.Mkdir(path, 0o750); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return parent.Sync()
}

// ErrLocked says that a lock has a holder.
var ErrLocked = errors.New("locked")

// Lock takes a lock that ends with Close or with the process, so none is ever stale.
func (d OS) Lock(name string) (io.Closer, error) {
	f, err := os.OpenFile(d.Path(name), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil { // on a disk that is read-only or full
		if f, err = os.Open(d.Path(name)); err != nil {
			f, err = os.Open(string(d))
		}
	}
	if err != nil {
		return nil, err
	}
	if err := lock(f); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

type osFile struct{ *os.File }

func (f osFile) Sync() error { return syncData(f.File) }

func (f osFile) HasName() bool { return hasName(f.File) }

func hasNameByStat(f *os.File) bool {
	named, err := os.Stat(f.Name())
	if err != nil {
		return false
	}
	own, err := f.Stat()
	return err == nil && os.SameFile(named, own)
}
