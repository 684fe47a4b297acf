// Package site writes the files of a simulated point that runs as it is, on loopback.
package site

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// The base port N, and how many ports from there on a site takes.
const (
	DefaultBasePort = 14840
	Ports           = 6
)

// FirstVersion is the version of a site's logic.tar.
const FirstVersion signing.Version = "1.0.0"

//go:embed *.tmpl
var sources embed.FS

var templates = template.Must(template.ParseFS(sources, "*.tmpl"))

// Options describes a site. The zero value is the one of "pointctl init".
type Options struct {
	BasePort int
	Name     string // letters and digits only
	Point    abi.Config
	// Logic is a WebAssembly module.
	Logic []byte
	// ThrowTime is that of the simulator, and MDMWait is Con_tmax_SMI_Connection.
	ThrowTime, MDMWait time.Duration
	ReverseConnect     string
	// Keys may be shared by many sites, since making them is the slow part.
	Keys *Keys
}

// Port returns the port N+offset.
func (o Options) Port(offset int) int { return o.BasePort + offset }

// MaxOperation returns Con_tmax_Point_Operation.
func (o Options) MaxOperation() time.Duration {
	return time.Duration(o.Point.MaxOperationMillis) * time.Millisecond
}

func (o *Options) fill() (err error) {
	o.BasePort, o.Name, o.Point = cmp.Or(o.BasePort, DefaultBasePort), cmp.Or(o.Name, "W1"), cmp.Or(o.Point, config.DefaultPoint())
	o.ThrowTime, o.MDMWait = cmp.Or(o.ThrowTime, time.Second), cmp.Or(o.MDMWait, 2*time.Second)
	if o.Logic == nil {
		o.Logic = modules.Reference()
	}
	if o.Keys == nil {
		o.Keys, err = NewKeys()
	}
	return err
}

// Site is a written site.
type Site struct {
	Options
	Dir string
}

// Config returns the path of point.yaml.
func (s *Site) Config() string { return filepath.Join(s.Dir, "point.yaml") }

// Write makes a site in dir. It replaces no file, and leaves none behind if it fails.
func Write(dir string, o Options) (*Site, error) {
	if err := o.fill(); err != nil {
		return nil, err
	}
	files, err := o.files()
	if err != nil {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(files))
	// A store that is already there would not trust the new keys.
	for _, name := range append([]string{"point.yaml", "store"}, names...) {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return nil, fmt.Errorf("%s: %w; choose an empty folder", filepath.Join(dir, name), fs.ErrExist)
		}
	}
	for i, name := range names {
		if err := create(filepath.Join(dir, name), files[name]); err != nil {
			for _, written := range names[:i] {
				err = errors.Join(err, os.Remove(filepath.Join(dir, written)))
			}
			return nil, err
		}
	}
	return &Site{Options: o, Dir: dir}, nil
}

func (o *Options) files() (map[string][]byte, error) {
	files, err := o.Keys.files(o.Name)
	if err != nil {
		return nil, err
	}
	type client struct {
		Name, Role string
		Port       int
	}
	var errs [4]error
	files["logic.tar"], errs[0] = o.Keys.Pack(signing.Logic, FirstVersion, o.Logic)
	files["point.yaml"], errs[1] = render("point.yaml.tmpl", o)
	files["mdm.yaml"], errs[2] = render("client.yaml.tmpl", client{"mdm", "a maintainer", o.Port(2)})
	files["viewer.yaml"], errs[3] = render("client.yaml.tmpl", client{"viewer", "a read-only client", o.Port(2)})
	return files, errors.Join(errs[:]...)
}

func render[T any](name string, data T) ([]byte, error) {
	var text strings.Builder
	err := templates.ExecuteTemplate(&text, name, data)
	return []byte(text.String()), err
}

func create(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	mode := fs.FileMode(0o644)
	if filepath.Ext(path) == ".key" {
		mode = 0o600
	}
	return cli.CreateFile(path, data, mode)
}
