package watch

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"example.org/pointhost/cmd/internal/mdm"
)

// FileName is the configuration of a site's read-only client. It has the format of mdm.yaml.
const FileName = "viewer.yaml"

// ReadFile reads a client's configuration. A site's folder or its point.yaml stands for
// the viewer.yaml there or, if there is none, for its mdm.yaml.
func ReadFile(path string) (mdm.File, error) {
	folder := path
	if info, err := os.Stat(path); err == nil && strings.EqualFold(filepath.Base(path), "point.yaml") && !info.IsDir() {
		folder = filepath.Dir(path)
	} else if err != nil || !info.IsDir() {
		return mdm.ReadFile(path)
	}
	for _, name := range []string{FileName, mdm.FileName} {
		if _, err := os.Lstat(filepath.Join(folder, name)); !errors.Is(err, os.ErrNotExist) {
			return mdm.ReadFile(filepath.Join(folder, name))
		}
	}
	return mdm.ReadFile(filepath.Join(folder, FileName)) // for its error
}
