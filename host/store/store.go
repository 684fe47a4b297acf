// Package store keeps a point's packages, and what the point retains, through a
// power cut at any instant.
//
// Each package is a file that is named by its digest and never changes. One index
// says which are active, previous and preloaded, and every change is one atomic
// replacement of that index, which is kept twice. The store does not judge packages: host/internal/vital does.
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
	indexName = "index.json"
	lockName  = "lock"
)

var errNotWritable = signing.StorageFailed.Errorf("the store is not open for writing")

// The store removes no file but these, so it can share its folder. The record's
// draft is not among them: another goroutine may be writing it.
var (
	packageName = regexp.MustCompile(`^[0-9a-f]{64}\.tar$`)
	draftName   = regexp.MustCompile(`^([0-9a-f]{64}\.tar|index\.json(\.copy)?)\.draft$`)
)

// Store is safe for concurrent use. Index never waits.
type Store struct {
	folder disk.Folder
	lock   io.Closer
	record *Record
	index  atomic.Pointer[Index]
	lost   error // why there is no index

	mu       sync.Mutex
	writable bool
	// inDoubt is set while the index on the disk may not be the one in memory, after
	// a rename whose sync has failed. The packages of both have to stay.
	inDoubt bool
	twins   *twins
}

// Open opens or creates the store in a folder, and locks it against a second user.
// A store that is damaged, read-only or full opens too: see [Store.Lost] and [Store.CheckRoom].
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
	s := &Store{folder: folder, writable: true, twins: newTwins()}
	// A process that was killed may have left an index that is visible but not yet
	// durable. Nothing may be removed on the word of such an index.
	s.inDoubt = folder.Sync() != nil
	exists, err := s.readIndex()
	switch {
	case signing.ReasonOf(err) == signing.Damaged:
		s.lost = err
	case err != nil:
		return nil, err
	case exists:
		s.inDoubt = s.mendTwin(indexName) != nil || s.inDoubt // the other file may name other packages
	default:
		s.inDoubt = s.create() != nil
	}
	if s.record, err = openRecord(folder); err != nil {
		return nil, err
	}
	s.collect()
	return s, nil
}

// View opens a store for reading, also while a pointd uses it, and writes
// nothing. A store that does not exist yet is empty. Its Record can be read, and holds the values of that moment.
func View(path string) (*Store, error) {
	s := &Store{folder: disk.OS(path), twins: newTwins()}
	exists, err := s.readIndex()
	if err != nil {
		return nil, err
	}
	s.record, err = readRecord(s.folder)
	if err != nil {
		return nil, err
	}
	s.record.closed = true
	if !exists && errors.Is(s.record.damage, fs.ErrNotExist) {
		s.record.damage = nil // Open would create it
	}
	return s, nil
}

func (s *Store) readIndex() (exists bool, err error) {
	s.index.Store(new(Index))
	// Listed first: a store gets its index before its first package.
	names, err := s.folder.List()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	var index Index
	data, err := readTwin(s.folder, indexName)
	if err == nil {
		index, err = decodeIndex(data)
	}
	switch {
	case err == nil:
		s.index.Store(&index)
		s.twins.inForce[indexName] = data
		return true, nil
	case signing.ReasonOf(err) == signing.NewerFormat:
	case !errors.Is(err, fs.ErrNotExist):
		err = errIndex(err)
	case slices.ContainsFunc(names, packageName.MatchString):
		err = errIndex(errors.New("it is missing"))
	default:
		return false, nil
	}
	return false, fmt.Errorf("%s: %w", s.folder.Path(indexName), err)
}

// Lost returns an error if neither file of the index is whole. The store then
// seems empty, but takes no commit and removes nothing.
func (s *Store) Lost() error { return s.lost }

// create writes the record first, so that one missing beside an index is damage.
func (s *Store) create() error {
	if _, err := s.folder.Read(recordName, 0); errors.Is(err, fs.ErrNotExist) {
		if err := replace(s.folder, recordName, newImage(Retained{})); err != nil {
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
		return errNotWritable
	}
	if s.lost != nil {
		return s.lost
	}
	mayBeMade := false
	err := s.withReserve(func() error {
		err := s.commit(&next, packages)
		if mayBeMade = mayBeMade || errors.Is(err, errInDoubt); err == nil {
			s.index.Store(&next)
		} else if s.inDoubt {
			_ = s.writeIndex(s.index.Load()) // inDoubt tells the outcome
		}
		s.collect()
		return err
	})
	if s.inDoubt && mayBeMade {
		return signing.StorageFailed.Errorf("%w; a restart may find the change made", err)
	}
	if err != nil {
		return signing.StorageFailed.Errorf("%w", err)
	}
	return nil
}

func (s *Store) commit(next *Index, packages [][]byte) error {
	if s.twins.inForce[indexName] == nil { // the disk took nothing when the store was opened
		if err := s.create(); err != nil {
			return err
		}
	}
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
	if err = replaceAll(s.folder, data, indexName, indexName+copySuffix); err == nil {
		s.twins.inForce[indexName] = data
	}
	s.inDoubt = errors.Is(err, errInDoubt) || s.inDoubt && err != nil
	return err
}

// collect removes what the index does not name. What it fails to remove, the next run will.
func (s *Store) collect() {
	if s.inDoubt || s.lost != nil {
		return
	}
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

// Close waits for a commit and a write of the record, mends the record as [Store.Mend] does, and gives up the lock.
func (s *Store) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.writable {
		return nil
	}
	s.writable = false
	_, err := s.mendRecord()
	err = errors.Join(err, s.record.close())
	if s.lock != nil {
		err = errors.Join(err, s.lock.Close())
	}
	return err
}
