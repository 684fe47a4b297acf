package store

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"

	"example.org/pointhost/host/internal/disk"
	"example.org/pointhost/signing"
)

// What nobody could send again stands in two files with the same bytes, NAME and NAME.copy, each with
// its checksum. The first holds while it is whole, so an earlier release, which writes only that, is understood.

const (
	copySuffix  = ".copy"
	maxTwinSize = 64 << 20
)

var errChecksum = errors.New("it does not match its checksum")

// twins is what an open store knows of the files that it keeps twice.
type twins struct {
	inForce map[string][]byte // by the name of the first file
	mended  []string          // the files that Mend has yet to name
}

func newTwins() *twins { return &twins{inForce: map[string][]byte{}} }

type envelope struct {
	Format int `json:"format"`
	// Digest covers State without its white space.
	Digest signing.Digest  `json:"digest"`
	State  json.RawMessage `json:"state"`
}

func seal[T any](state T) ([]byte, error) {
	compact, err := json.Marshal(state)
	if err != nil {
		return nil, err
	}
	data, err := json.MarshalIndent(envelope{Format, signing.Sum(compact), compact}, "", "  ")
	return append(data, '\n'), err
}

func unseal[T any](data []byte) (state T, err error) {
	var head struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(data, &head) == nil && head.Format > Format {
		return state, signing.NewerFormat.Errorf("the store has format %d, and this release reads format %d", head.Format, Format)
	}
	var (
		file    envelope
		compact bytes.Buffer
	)
	if json.Unmarshal(data, &file) != nil || file.Format != Format || json.Compact(&compact, file.State) != nil ||
		signing.Sum(compact.Bytes()) != file.Digest || json.Unmarshal(file.State, &state) != nil {
		return state, errChecksum
	}
	return state, nil
}

// readTwin returns the first of the two files that is whole. The error is [fs.ErrNotExist] only if both are missing.
// A newer format in one alone is damage like any other, since the checksum does not cover that number.
func readTwin(folder disk.Folder, name string) ([]byte, error) {
	var damage error
	for _, file := range []string{name, name + copySuffix} {
		data, err := folder.Read(file, maxTwinSize)
		if err == nil {
			if _, err = unseal[json.RawMessage](data); err == nil {
				return data, nil
			}
		}
		if damage == nil && !errors.Is(err, fs.ErrNotExist) {
			damage = err
		}
	}
	return nil, cmp.Or(damage, fs.ErrNotExist)
}

// spoiled lists those of the two files that do not hold data.
func spoiled(folder disk.Folder, name string, data []byte) (files []string) {
	for _, file := range []string{name, name + copySuffix} {
		if stored, err := folder.Read(file, maxTwinSize); err != nil || !bytes.Equal(stored, data) {
			files = append(files, file)
		}
	}
	return files
}

// Note is a small value that a store keeps twice, beside its index. T is stored as JSON.
type Note[T any] struct {
	store *Store
	name  string
}

// OpenNote returns the note in the files of this name, and its value. That is zero if there is none
// yet, or with an error if neither file is whole. Only its owner may read a file whose name has ".key" in it.
func OpenNote[T any](s *Store, name string) (note Note[T], value T, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	note = Note[T]{s, name}
	data, err := readTwin(s.folder, name)
	if err == nil {
		value, err = unseal[T](data)
	}
	switch {
	case err == nil:
		s.twins.inForce[name] = data
	case !errors.Is(err, fs.ErrNotExist):
		return note, value, fmt.Errorf("%s and its copy are unusable: %w", s.folder.Path(name), err)
	}
	return note, value, nil
}

// Write returns once the value is durable. After a crash, the old or the new value is there.
func (n Note[T]) Write(value T) error {
	data, err := seal(value)
	if err != nil {
		return err
	}
	s := n.store
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.writable {
		return errNotWritable
	}
	if err := s.withReserve(func() error { return replaceAll(s.folder, data, n.name, n.name+copySuffix) }); err != nil {
		return signing.StorageFailed.Errorf("%w", err)
	}
	s.twins.inForce[n.name] = data
	return nil
}
