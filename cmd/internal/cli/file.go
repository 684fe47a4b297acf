package cli

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
)

// CreateFile writes a new file. It replaces none, and leaves none half written.
func CreateFile(path string, data []byte, mode fs.FileMode) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if err := Fill(f, data); err != nil {
		_ = os.Remove(path) // the first error is the one that matters
		return err
	}
	return nil
}

// Fill writes data to a file, syncs it and closes it. It returns the first error.
func Fill(f *os.File, data []byte) error {
	_, err := f.Write(data)
	if err == nil {
		err = f.Sync()
	}
	return cmp.Or(err, f.Close())
}

// PointFile returns the file that a --config names: a site's folder stands for its point.yaml.
func PointFile(path string) string {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return filepath.Join(path, "point.yaml")
	}
	return path
}
