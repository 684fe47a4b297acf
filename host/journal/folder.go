package journal

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.org/pointhost/host/internal/bounded"
	"example.org/pointhost/host/internal/disk"
)

const (
	suffix = ".journal"
	// segments is the number of files into which a full journal is split. The oldest goes as a whole.
	segments = 8
)

type segment struct {
	number uint64
	size   int64
}

// folder is the files of a journal, oldest first. They are only ever appended to and removed.
type folder struct {
	path     string
	limit    int64
	segments []segment
}

func listFolder(path string) (*folder, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	f := &folder{path: path}
	for _, entry := range entries { // sorted by name, and so by number
		number, numberErr := strconv.ParseUint(strings.TrimSuffix(entry.Name(), suffix), 10, 64)
		if info, err := entry.Info(); err == nil && numberErr == nil && f.name(number) == filepath.Join(path, entry.Name()) {
			f.segments = append(f.segments, segment{number, info.Size()})
		}
	}
	return f, nil
}

func (f *folder) name(number uint64) string {
	return filepath.Join(f.path, fmt.Sprintf("%010d%s", number, suffix))
}

func (f *folder) size() (size int64) {
	for _, s := range f.segments {
		size += s.size
	}
	return size
}

// append makes room first, so that the journal never exceeds its limit.
func (f *folder) append(block []byte) error {
	if n := len(f.segments); n == 0 {
		f.segments = append(f.segments, segment{number: 1})
	} else if last := f.segments[n-1]; last.size+int64(len(block)) > f.limit/segments {
		f.segments = append(f.segments, segment{number: last.number + 1})
	}
	for len(f.segments) > 1 && f.size()+int64(len(block)) > f.limit {
		if err := os.Remove(f.name(f.segments[0].number)); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
		f.segments = slices.Delete(f.segments, 0, 1)
	}
	last := &f.segments[len(f.segments)-1]
	if err := disk.OS(f.path).Make(); err != nil {
		return err
	}
	file, err := disk.OS(f.path).OpenFile(filepath.Base(f.name(last.number)), os.O_WRONLY|os.O_CREATE|os.O_APPEND)
	if err != nil {
		return err
	}
	n, err := file.Write(block)
	last.size += int64(n)
	return errors.Join(err, file.Sync(), file.Close())
}

// open returns the journal as it is now, whatever is appended or removed while it is read.
func (f *folder) open() (io.ReadCloser, error) {
	all := new(reader)
	var parts []io.Reader
	for _, s := range f.segments {
		file, err := os.Open(f.name(s.number))
		if errors.Is(err, os.ErrNotExist) {
			continue
		} else if err != nil {
			return nil, errors.Join(err, all.Close())
		}
		all.files, parts = append(all.files, file), append(parts, io.LimitReader(file, s.size))
	}
	all.Reader = io.MultiReader(parts...)
	return all, nil
}

type reader struct {
	io.Reader
	files []*os.File
}

func (r *reader) Close() (err error) {
	for _, file := range r.files {
		err = errors.Join(err, file.Close())
	}
	return err
}

// Load reads a journal from a file, or from the folder in which a point keeps it.
func Load(path string) ([]Entry, error) {
	from, err := openPath(path)
	if err != nil {
		return nil, err
	}
	data, err := bounded.Read(from, MaxSize)
	if err != nil {
		return nil, err
	}
	if len(data) > MaxSize {
		return nil, fmt.Errorf("%s: larger than the limit of %d MiB", path, MaxSize>>20)
	}
	entries, err := Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return entries, nil
}

func openPath(path string) (io.ReadCloser, error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		return os.Open(path)
	}
	f, err := listFolder(path)
	if err != nil {
		return nil, err
	}
	if len(f.segments) == 0 {
		return nil, fmt.Errorf("%s: the folder has no %s files", path, suffix)
	}
	return f.open()
}
