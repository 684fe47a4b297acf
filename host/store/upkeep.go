package store

import (
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"syscall"

	"example.org/pointhost/host/internal/disk"
	"example.org/pointhost/signing"
)

const (
	reserveName = "reserve"
	// reserveMargin is for small packages, notes and the file system's own needs.
	reserveMargin = 96 << 10
	reserveStep   = 32 << 10
)

// Mend writes again each file of the index and of the notes that no longer holds what is in force, and
// names those. It also fills the reserve. Call it after Open, and then now and again.
func (s *Store) Mend() (mended []string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.writable || s.lost != nil {
		return nil, s.lost
	}
	for _, name := range slices.Sorted(maps.Keys(s.twins.inForce)) {
		err = errors.Join(err, s.mendTwin(name))
	}
	if err == nil && s.inDoubt {
		err = s.writeIndex(s.index.Load())
	}
	mended, s.twins.mended = s.twins.mended, nil
	return mended, errors.Join(err, s.fillReserve())
}

func (s *Store) mendTwin(name string) error {
	files := spoiled(s.folder, name, s.twins.inForce[name])
	if len(files) == 0 {
		return nil
	}
	if err := s.withReserve(func() error { return replaceAll(s.folder, s.twins.inForce[name], files...) }); err != nil {
		return fmt.Errorf("%s is damaged or missing, and cannot be written: %w", s.folder.Path(files[0]), err)
	}
	s.twins.mended = append(s.twins.mended, files...)
	return nil
}

// CheckRoom says if the store cannot be written, or if its disk is nearly full. It writes nothing.
func (s *Store) CheckRoom() error {
	free, err := s.folder.Room()
	if err != nil {
		return fmt.Errorf("%s cannot be written, so the point takes no update and records nothing: %w", s.folder.Path(""), err)
	}
	switch needed := s.reserveSize(); {
	case free >= 2*needed:
		return nil
	case s.sizeOf(reserveName) < needed:
		return fmt.Errorf("the disk of %s is full, and less is reserved than an update may need", s.folder.Path(""))
	case free < reserveStep:
		return fmt.Errorf("the disk of %s is full, but for the room that is reserved for an update", s.folder.Path(""))
	default:
		return fmt.Errorf("the disk of %s is nearly full: under %d KiB are free", s.folder.Path(""), 2*needed>>10)
	}
}

func (s *Store) sizeOf(name string) int64 {
	size, _ := s.folder.Size(name) // a file that is not there takes no room
	return size
}

// reserveSize is enough for logic a quarter larger than the active one, and for both drafts of the index.
func (s *Store) reserveSize() int64 {
	logic := s.sizeOf(fileName(s.index.Load().Items[signing.Logic].Active.File))
	size := logic + logic/4 + 2*s.sizeOf(indexName) + reserveMargin
	return size - size%reserveStep + reserveStep
}

// fillReserve takes what room there is, up to the size that is needed. CheckRoom tells of a shortfall.
func (s *Store) fillReserve() error {
	size, needed := s.sizeOf(reserveName), s.reserveSize()
	if size >= needed {
		return nil
	}
	open := s.folder.Open
	if size == 0 {
		open = s.folder.Create
	}
	file, err := open(reserveName)
	if err == nil {
		block := make([]byte, reserveStep)
		for ; size < needed && err == nil; size += reserveStep {
			rand.Read(block) // a file system that compresses would find no room in zeroes
			_, err = file.WriteAt(block, size)
		}
		err = errors.Join(err, file.Sync(), file.Close())
	}
	if isFull(err) {
		return nil
	}
	return err
}

func isFull(err error) bool { return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) }

// withReserve runs a write, and if the disk is full runs it again in the room of the reserve.
// What is left goes back at once, before the journal or another program can take it.
func (s *Store) withReserve(write func() error) error {
	err := write()
	if !isFull(err) || s.sizeOf(reserveName) == 0 || s.folder.Remove(reserveName) != nil {
		return err
	}
	_ = s.folder.Sync() // some file systems free the blocks only now; the write tells if they have not
	err = write()
	_ = s.fillReserve() // CheckRoom tells
	return err
}

// openLater is a folder whose files are opened at their first write. With it the record
// of a read-only store can be read, and is written again once the store allows that.
type openLater struct{ disk.Folder }

func (f openLater) Open(name string) (disk.File, error) {
	return &laterFile{folder: f.Folder, name: name}, nil
}

type laterFile struct {
	folder disk.Folder
	name   string
	file   disk.File
}

func (f *laterFile) WriteAt(p []byte, offset int64) (int, error) {
	if f.file == nil {
		file, err := f.folder.Open(f.name)
		if err != nil {
			return 0, err
		}
		// What a killed process has left unsynced must be durable before anything is overwritten.
		if err := file.Sync(); err != nil {
			return 0, errors.Join(err, file.Close())
		}
		f.file = file
	}
	return f.file.WriteAt(p, offset)
}

func (f *laterFile) Sync() error {
	if f.file == nil {
		return nil
	}
	return f.file.Sync()
}

func (f *laterFile) Close() error {
	if f.file == nil {
		return nil
	}
	return f.file.Close()
}
