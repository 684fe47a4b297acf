// Package commission writes the folders of a fleet from its inventory.
//
// The fleet's folder holds what all points share, and the keys that sign. A point's folder holds all that
// its board needs and nothing more, so that it can be copied there as it is.
package commission

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/inventory"
)

// Options is what the user brings. What is left out is taken from the fleet's folder, or else made for trials.
type Options struct {
	// Trust is a file with a trust: section, and Logic a package that meets it.
	Trust, Logic string
	// CA and CAKey are the files of the CA that issues the certificates.
	CA, CAKey string
	// MDM and Watch are the addresses that points without an endpoint dial, for SMI and for SDI.
	MDM, Watch string
}

// Report says what a run has done.
type Report struct {
	Added []string `json:"added"`
	// Kept lists the points whose folders were there already.
	Kept []string `json:"kept"`
	// Made lists the fleet's own files that this run wrote.
	Made  []string `json:"made"`
	Notes []string `json:"notes"`
}

// files maps paths, with slashes, to contents.
type files map[string][]byte

// Fleet adds to dir what the inventory lists and dir lacks. It checks all of its input before it writes, and replaces no file.
func Fleet(ctx context.Context, dir string, sheet *inventory.Inventory, o Options) (*Report, error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		return nil, cli.BadInput(fmt.Errorf("%s: a file stands where the folder should be", dir))
	}
	if exists(filepath.Join(dir, pointFile)) {
		return nil, cli.BadInput(fmt.Errorf("%s is the site of a single point; choose another folder", dir))
	}
	common, err := loadShared(dir, o)
	if err != nil {
		return nil, cli.BadInput(err)
	}
	report := &Report{Added: []string{}, Kept: []string{}, Made: append([]string{}, slices.Sorted(maps.Keys(common.fresh))...), Notes: []string{}}
	points, err := planPoints(ctx, sheet, common, report)
	if err != nil {
		return nil, cli.BadInput(err)
	}
	if err := common.write(); err != nil {
		return nil, err
	}
	// Making an RSA key takes nearly all of the time. Twice as many workers as processors cover the waits for the disk.
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(2 * runtime.GOMAXPROCS(0))
	for _, p := range points {
		report.Added = append(report.Added, p.Name)
		group.Go(func() error {
			if err := context.Cause(ctx); err != nil {
				return err
			}
			return common.writePoint(p)
		})
	}
	if err := group.Wait(); err != nil {
		return nil, fmt.Errorf("%w; the same command adds the points that are still missing", err)
	}
	return report, nil
}

// writePoint gives the folder its name last, so that an interrupted run leaves no point half made.
func (s *shared) writePoint(p *point) error {
	own, err := s.issue("pki/point", p.application())
	if err != nil {
		return err
	}
	own[pointFile] = p.text
	for _, name := range []string{logicFile, mdmName + ".crt", viewerName + ".crt"} {
		own[name] = s.files[name]
	}
	own["pki/ca.crt"] = s.files[caName+".crt"]
	draft := filepath.Join(s.dir, ".draft-"+p.Name)
	if err = os.RemoveAll(draft); err == nil {
		err = own.write(draft)
	}
	if err == nil {
		err = os.Rename(draft, filepath.Join(s.dir, p.Name))
	}
	if err != nil {
		return errors.Join(err, os.RemoveAll(draft))
	}
	return nil
}

// write creates all of the files, or none.
func (f files) write(dir string) error {
	names := slices.Sorted(maps.Keys(f))
	for i, name := range names {
		path, mode := filepath.Join(dir, name), fs.FileMode(0o644)
		if filepath.Ext(name) == ".key" {
			mode = 0o600
		}
		err := os.MkdirAll(filepath.Dir(path), 0o755)
		if err == nil {
			err = cli.CreateFile(path, f[name], mode)
		}
		if err != nil {
			for _, written := range names[:i] {
				err = errors.Join(err, os.Remove(filepath.Join(dir, written)))
			}
			return err
		}
	}
	return nil
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}
