package scenario

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"example.org/pointhost/host/config/yamlfile"
)

// Load reads scenario files, and the .yaml and .yml files in and below folders.
// Its error joins one [*yamlfile.Error] for each file that cannot be read.
func Load(paths ...string) ([]*Scenario, error) {
	var l loader
	read := func(name string) ([]byte, error) { return yamlfile.Load(name, yamlfile.MaxSize) }
	for _, root := range paths {
		if info, err := os.Stat(root); err == nil && info.IsDir() {
			l.folder(os.DirFS(root), func(name string) string { return filepath.Join(root, filepath.FromSlash(name)) }, read)
		} else {
			l.file(root, read)
		}
	}
	return l.result()
}

// LoadFS is [Load] for all of a file system, such as an embedded suite.
func LoadFS(fsys fs.FS) ([]*Scenario, error) {
	var l loader
	l.folder(fsys, path.Clean, func(name string) ([]byte, error) { return fs.ReadFile(fsys, name) })
	return l.result()
}

type loader struct {
	scenarios []*Scenario
	errs      []error
}

func (l *loader) result() ([]*Scenario, error) {
	if len(l.errs) > 0 {
		return nil, errors.Join(l.errs...)
	}
	return l.scenarios, nil
}

func (l *loader) file(name string, read func(string) ([]byte, error)) {
	var found []*Scenario
	data, err := read(name)
	if err == nil {
		found, err = Parse(name, data)
	}
	if err != nil {
		l.errs = append(l.errs, err)
	}
	l.scenarios = append(l.scenarios, found...)
}

// folder passes over names that start with a dot: version control, editors and macOS leave such files.
func (l *loader) folder(fsys fs.FS, fullName func(string) string, read func(string) ([]byte, error)) {
	files := 0
	err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		hidden := name != "." && strings.HasPrefix(entry.Name(), ".")
		if hidden && entry.IsDir() {
			return fs.SkipDir
		}
		if ext := strings.ToLower(path.Ext(name)); !hidden && !entry.IsDir() && (ext == ".yaml" || ext == ".yml") {
			files++
			l.file(fullName(name), read)
		}
		return nil
	})
	if err == nil && files == 0 {
		err = errors.New("the folder holds no .yaml or .yml file")
	}
	if err != nil {
		l.errs = append(l.errs, &yamlfile.Error{File: fullName("."), Err: err})
	}
}
