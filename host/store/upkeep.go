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

// Mend writes again the record, and each file of the index and of the notes, if it no longer holds what is
// in force, and names those. A record that was lost when the store was opened stays lost until its next Write.
// Mend also fills the reserve. Call it after Open, and then now and again.
func (s *Store) Mend() (mended []string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.writable {
		return nil, s.lost
	}
	mended, recordErr := s.mendRecord()
	if s.lost != nil {
		return mended, errors.Join(s.lost, recordErr)
	}
	for _, name := range slices.Sorted(maps.Keys(s.twins.inForce)) {
		err = errors.Join(err, s.mendTwin(name))
	}
	if err == nil && s.inDoubt {
		err = s.writeIndex(s.index.Load())
	}
	mended = append(mended, s.twins.mended...)
	s.twins.mended = nil
	return mended, errors.Join(recordErr, err, s.fillReserve())
}

// mendRecord holds the record's lock for no work but the record's own, since a motor may be waiting for it.
func (s *Store) mendRecord() (mended []string, err error) {
	err = s.withReserve(func() error {
		done, err := s.record.mend()
		if done {
			mended = []string{recordName}
		}
		return err
	})
	return mended, err
}

func errUnmended(folder disk.Folder, name string, cause error) error {
	return fmt.Errorf("%s is damaged or missing, and cannot be written: %w", folder.Path(name), cause)
}

func (s *Store) mendTwin(name string) error {
	files := spoiled(s.folder, name, s.twins.inForce[name])
	if len(files) == 0 {
		return nil
	}
	if err := s.withReserve(func() error { return replaceAll(s.folder, s.twins.inForce[name], files...) }); err != nil {
		return errUnmended(s.folder, files[0], err)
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
