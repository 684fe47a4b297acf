// Package store keeps a point's packages, and what the point retains, through a
// power cut at any instant.
//
// Each package is a file that is named by its digest and never changes. One index
// says which are active, previous and preloaded, and every change is one atomic
// replacement of that index. The store does not judge packages: host/update does.
package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"sync"
	"sync/atomic"

	"example.org/pointhost/host/internal/disk"
	"example.org/pointhost/signing"
)

const (
	indexName    = "index.json"
	lockName     = "lock"
	maxIndexSize = 64 << 20
)

// The store removes no file but these, so it can share its folder. The record's
// draft is not among them: another goroutine may be writing it.
var (
	packageName = regexp.MustCompile(`^[0-9a-f]{64}\.tar$`)
	draftName   = regexp.MustCompile(`^([0-9a-f]{64}\.tar|index\.json)\.draft$`)
)

// Store is safe for concurrent use. Index never waits.
type Store struct {
	folder disk.Folder
	lock   io.Closer
	record *Record
	index  atomic.Pointer[Index]

	mu       sync.Mutex
	writable bool
	// inDoubt is set while the index on the disk may not be the one in memory, after
	// a rename whose sync has failed. The packages of both have to stay.
	inDoubt bool
}

// Open opens or creates the store in a folder, and locks it against a second user.
func Open(path string) (*Store, error) {
	folder := disk.OS(path)
	if err := folder.Make(); err != nil {
		return nil, err
	}
	lock, err := folder.Lock(lockName)
	if errors.Is(err, disk.ErrLocked) {
		return nil, fmt.Errorf("%s: another pointd is using this store", path)
	} else if err != nil {
		return nil, err
	}
	s, err := OpenFolder(folder)
	if err != nil {
		_ = lock.Close() // the first error is the one that matters
		return nil, err
	}
	s.lock = lock
	return s, nil
}

// OpenFolder is Open without the lock, on a folder that may be simulated.
func OpenFolder(folder disk.Folder) (*Store, error) {
	// A process that was killed may have left an index that is visible but not yet
	// durable. Nothing may be removed on the word of such an index.
	if err := folder.Sync(); err != nil {
		return nil, err
	}
	s := &Store{folder: folder, writable: true}
	exists, err := s.readIndex()
	if err == nil && !exists {
		err = s.create()
	}
	if err == nil {
		s.record, err = openRecord(folder)
	}
	if err != nil {
		return nil, err
	}
	s.collect()
	return s, nil
}

// View opens a store for reading, also while a pointd uses it, and writes
// nothing. A store that does not exist yet is empty. A view has no Record.
func View(path string) (*Store, error) {
	s := &Store{folder: disk.OS(path)}
	if _, err := s.readIndex(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Store) readIndex() (exists bool, err error) {
	// Listed first: a store gets its index before its first package.
	names, err := s.folder.List()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	var index Index
	data, err := s.folder.Read(indexName, maxIndexSize)
	switch exists = err == nil; {
	case exists:
		index, err = decodeIndex(data)
	case !errors.Is(err, fs.ErrNotExist):
		return false, err
	case slices.ContainsFunc(names, packageName.MatchString):
		err = errIndex(errors.New("it is missing"))
	default:
		err = nil
	}
	if err != nil {
		return false, fmt.Errorf("%s: %w", s.folder.Path(indexName), err)
	}
	s.index.Store(&index)
	return exists, nil
}

// create writes the record first, so that one missing beside an index is damage.
func (s *Store) create() error {
	if _, err := s.folder.Read(recordName, 0); errors.Is(err, fs.ErrNotExist) {
		if err := createRecord(s.folder, Retained{}); err != nil {
			return err
		}
	}
	return s.writeIndex(new(Index))
}

// Index returns the state as of the last commit.
func (s *Store) Index() Index { return *s.index.Load() }

// Record returns the record of what the point retains.
func (s *Store) Record() *Record { return s.record }

// Path returns the name of an entry's file, for messages.
func (s *Store) Path(e Entry) string { return s.folder.Path(fileName(e.File)) }

func fileName(file signing.Digest) string { return file.Hex() + ".tar" }

// Read returns a package, or a refusal for [signing.Damaged].
func (s *Store) Read(e Entry) ([]byte, error) {
	data, err := s.folder.Read(fileName(e.File), signing.MaxSize)
	if err != nil {
		return nil, signing.Damaged.Errorf("%w", err)
	}
	if signing.Sum(data) != e.File {
		return nil, signing.Damaged.Errorf("%s does not match its digest", s.Path(e))
	}
	return data, nil
}

// Commit stores the packages, then replaces the index, then removes what the
// index no longer names. After a crash, the old or the new index is there with
// all its packages. After an error, the old one stays in force.
func (s *Store) Commit(next Index, packages ...[]byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.writable {
		return signing.StorageFailed.Errorf("the store is not open for writing")
	}
	err := s.commit(&next, packages)
	if err == nil {
		s.index.Store(&next)
	} else if s.inDoubt {
		_ = s.writeIndex(s.index.Load()) // inDoubt tells the outcome
	}
	if s.inDoubt {
		return signing.StorageFailed.Errorf("%w; a restart may find the change made", err)
	}
	s.collect()
	if err != nil {
		return signing.StorageFailed.Errorf("%w", err)
	}
	return nil
}

func (s *Store) commit(next *Index, packages [][]byte) error {
	for _, data := range packages {
		// Also over a file of that name, which mends a damaged one.
		if err := replace(s.folder, fileName(signing.Sum(data)), data); err != nil {
			return err
		}
	}
	return s.writeIndex(next)
}

func (s *Store) writeIndex(index *Index) error {
	data, err := index.encode()
	if err != nil {
		return err
	}
	err = replace(s.folder, indexName, data)
	s.inDoubt = errors.Is(err, errInDoubt) || s.inDoubt && err != nil
	return err
}

// collect removes what the index does not name. What it fails to remove, the next run will.
func (s *Store) collect() {
	used := map[string]bool{}
	for _, slots := range s.index.Load().Items {
		for _, e := range slots.Entries() {
			used[fileName(e.File)] = true
		}
	}
	names, _ := s.folder.List()
	for _, name := range names {
		if !used[name] && (packageName.MatchString(name) || draftName.MatchString(name)) {
			_ = s.folder.Remove(name)
		}
	}
}

// Close waits for a commit and a write of the record, and gives up the lock.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.writable {
		return nil
	}
	s.writable = false
	err := s.record.close()
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	return err
}
