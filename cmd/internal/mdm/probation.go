package mdm

import (
	"errors"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.org/pointhost/host/config/yamlfile"
)

// Probation is a folder with a file for each point that a rollout has taken out of service, and that has not
// passed since. A later run could not otherwise tell a point that its packages have cut off from one that never
// had an interlocking. The file lists those packages. The empty Probation remembers nothing.
type Probation string

func (p Probation) file(point string) string {
	return filepath.Join(string(p), url.QueryEscape(point)+".txt")
}

func (p Probation) begin(point string, packages []Package) error {
	if p == "" {
		return nil
	}
	var text string
	for _, pkg := range packages {
		text += pkg.Digest + "\n"
	}
	return ReplaceFile(p.file(point), []byte(text))
}

// holds reports whether the point has yet to pass with one of the packages.
func (p Probation) holds(point string, packages []Package) bool {
	if p == "" {
		return false
	}
	text, _ := yamlfile.Load(p.file(point), 4<<10) // most points have no such file
	return slices.ContainsFunc(packages, func(pkg Package) bool { return strings.Contains(string(text), pkg.Digest) })
}

func (p Probation) end(point string) error {
	if err := os.Remove(p.file(point)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
