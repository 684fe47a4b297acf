package audit

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"example.org/pointhost/host/internal/disk"
)

// maxFile is the size at which a file becomes the older of its outcome's two.
const maxFile = 256 << 10

// files is the newer and the older file of one outcome.
type files struct{ newer, older string }

func filesOf(dir string, outcome Outcome) files {
	base := filepath.Join(dir, string(outcome))
	return files{newer: base + ".jsonl", older: base + ".old.jsonl"}
}

// read returns what can be read, and says in damage what cannot.
func (f files) read() (all []Entry, damage, err error) {
	for _, path := range []string{f.older, f.newer} {
		data, err := os.ReadFile(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			damage = errors.Join(damage, err)
		}
		entries, lines, err := parse(data, true)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", path, err)
		}
		if lines > 0 {
			damage = errors.Join(damage, fmt.Errorf("%s: %d lines are damaged", path, lines))
		}
		all = append(all, entries...)
	}
	return all, damage, nil
}

// append stores the entries durably, with one sync for each file that they go to.
func (f files) append(entries []Entry) error {
	if len(entries) == 0 {
		return nil
	}
	folder := disk.OS(filepath.Dir(f.newer))
	if err := folder.Make(); err != nil {
		return err
	}
	for len(entries) > 0 {
		if info, err := os.Stat(f.newer); err == nil && info.Size() >= maxFile {
			if err := os.Rename(f.newer, f.older); err != nil {
				return err
			}
		}
		file, err := folder.OpenFile(filepath.Base(f.newer), os.O_RDWR|os.O_CREATE|os.O_APPEND)
		if err != nil {
			return err
		}
		entries, err = fill(file, entries)
		if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
			return err
		}
	}
	return folder.Sync() // a file may be new or renamed
}

// fill writes entries until the file is full, and returns the rest.
func fill(file *os.File, entries []Entry) ([]Entry, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	var data []byte
	last := []byte{0}
	if n, _ := file.ReadAt(last, info.Size()-1); n == 1 && last[0] != '\n' {
		data = []byte{'\n'} // a torn line must not take the next one with it
	}
	for ; len(entries) > 0 && info.Size()+int64(len(data)) < maxFile; entries = entries[1:] {
		line, err := encode(entries[0])
		if err != nil {
			return nil, err
		}
		data = append(data, line...)
	}
	_, err = file.Write(data)
	return entries, err
}
