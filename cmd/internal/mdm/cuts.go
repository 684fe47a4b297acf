package mdm

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/signing"
)

// A point that ends during a preload looks like a cut link. Only the next connection tells the two apart.

// ErrEnded means that a package is not sent again, because it may be what has ended the point.
var ErrEnded = errors.New("the package may be the cause, so it is not sent again")

// life tells one run of a point's processes from the next.
type life struct {
	// Started is the OPC UA server's StartTime, which is another whenever either process of pointd starts.
	Started time.Time `json:"started"`
	// BootID outlasts a start of the maintenance process. A point of the first release has none.
	BootID string `json:"boot_id,omitempty"`
}

// cut is a preload that has lost its connection.
type cut struct {
	life
	// Restarts counts the earlier attempts after which only the maintenance process had been started anew.
	Restarts int `json:"restarts,omitzero"`
}

// resume returns what to remember if the next attempt is cut too, or an error if there must be none.
func (c cut) resume(now life, what string) (cut, error) {
	switch {
	case now.Started.Equal(c.Started):
		return cut{now, c.Restarts}, nil
	case now.BootID == "" || now.BootID != c.BootID:
		return c, fmt.Errorf("the point ended during the preload of %s, and has started anew; %w", what, ErrEnded)
	case c.Restarts > 0:
		return c, fmt.Errorf("the point's maintenance process ended twice during the preload of %s; %w", what, ErrEnded)
	default:
		return cut{now, 1}, nil
	}
}

// CutFolder is a folder with a file for each point and package whose last preload was cut, so that a later
// rollout can tell whether the point had ended. The empty CutFolder remembers nothing.
type CutFolder string

func (f CutFolder) file(point, digest string) (string, bool) {
	id, err := signing.ParseDigest(digest)
	return filepath.Join(string(f), url.QueryEscape(point)+"."+id.Hex()+".json"), err == nil && f != ""
}

// lookup goes by the file's being there. A damaged one matches no life, and so counts as the point's end.
func (f CutFolder) lookup(point, digest string) (c cut, found bool) {
	path, ok := f.file(point, digest)
	if _, err := os.Lstat(path); !ok || err != nil {
		return cut{}, false
	}
	data, _ := yamlfile.Load(path, 4<<10)
	if json.Unmarshal(data, &c) != nil {
		return cut{}, true
	}
	return c, true
}

func (f CutFolder) add(point, digest string, c cut) error {
	path, ok := f.file(point, digest)
	if !ok {
		return nil
	}
	data, err := json.Marshal(c)
	if err != nil {
		return err
	}
	return ReplaceFile(path, append(data, '\n'))
}

func (f CutFolder) forget(point, digest string) {
	if path, ok := f.file(point, digest); ok {
		_ = os.Remove(path) // most have no file, and one that stays errs on the safe side
	}
}

// cargo is what a preload brings. The digest is empty for a previous version, and for a file that is no package.
type cargo struct {
	item   signing.Item
	digest string
}

// cutLog holds the cuts of one point's preloads. It outlasts a connection.
type cutLog struct {
	folder CutFolder
	last   map[cargo]cut
}

func newCutLog(folder CutFolder) cutLog { return cutLog{folder, map[cargo]cut{}} }

// recall takes up the cuts of earlier runs.
func (l cutLog) recall(point string, packages []Package) {
	for _, pkg := range packages {
		if c, found := l.folder.lookup(point, pkg.Digest); found {
			l.last[cargo{pkg.Item, pkg.Digest}] = c
		}
	}
}

func (l cutLog) forget(point string, load cargo) {
	delete(l.last, load)
	l.folder.forget(point, load.digest)
}

// acceptHeld closes the cut of a package that has arrived all the same, unless the point has ended since.
func (p *Point) acceptHeld(pkg Package) error {
	return p.unlessEnded(cargo{pkg.Item, pkg.Digest}, pkg.String(), func() error { return nil })
}

// unlessEnded makes one attempt at a preload, unless the point has ended during an earlier one.
func (p *Point) unlessEnded(load cargo, what string, attempt func() error) error {
	if err := p.client.Err(); err != nil {
		return err // nothing has been sent, so the package is not at fault
	}
	next := cut{life: p.life}
	if last, found := p.cuts.last[load]; found {
		var err error
		if next, err = last.resume(p.life, what); err != nil {
			return err
		}
	}
	err := attempt()
	if !isCut(err) {
		p.cuts.forget(p.Name, load)
		return err
	}
	p.cuts.last[load] = next
	if unsaved := p.cuts.folder.add(p.Name, load.digest, next); unsaved != nil {
		return fmt.Errorf("%w; a later rollout will not know of this cut: %s", err, unsaved.Error())
	}
	return err
}
