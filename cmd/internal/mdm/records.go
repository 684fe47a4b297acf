package mdm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"sync"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

// RecordsFolder lies beside mdm.yaml, and holds what each point had when it was last seen.
const RecordsFolder = "records"

const maxSnapshot = 16 << 20

// ErrEarlierRelease means that a point lacks the nodes for what was asked.
var ErrEarlierRelease = errors.New("the point runs an earlier release of pointd, which does not show its configuration and packages")

// Snapshot fetches the point's configuration and the index of its store. It changes nothing.
func (p *Point) Snapshot(ctx context.Context) (*update.Snapshot, error) {
	if !p.overseen {
		return nil, ErrEarlierRelease
	}
	if p.closed {
		return nil, errors.New("the point is no longer connected")
	}
	data, err := p.fetch(ctx, node(model.Snapshot), maxSnapshot)
	if err != nil {
		return nil, explain(err, model.Snapshot)
	}
	return update.ParseSnapshot(data)
}

// Records keeps snapshots of points, and the packages that they name. Each package is fetched once,
// however many points have it. It is safe for concurrent use.
type Records struct {
	// Folder may be empty, to keep packages in memory only.
	Folder string

	mu    sync.Mutex
	files map[signing.Digest]*recordedFile
}

type recordedFile struct {
	sync.Mutex
	data   []byte
	onDisk bool
}

func (r *Records) lock(name signing.Digest) *recordedFile {
	r.mu.Lock()
	if r.files == nil {
		r.files = map[signing.Digest]*recordedFile{}
	}
	f := r.files[name]
	if f == nil {
		f = new(recordedFile)
		r.files[name] = f
	}
	r.mu.Unlock()
	f.Lock()
	return f
}

func (r *Records) packagePath(name signing.Digest) string {
	return filepath.Join(r.Folder, "packages", name.Hex()+".tar")
}

// Path returns the file with the record of a point.
func (r *Records) Path(point string) string {
	return filepath.Join(r.Folder, url.QueryEscape(point)+".json")
}

// Offer names packages that are at hand, and so need not be fetched.
func (r *Records) Offer(packages ...Package) {
	for _, pkg := range packages {
		f := r.lock(signing.Sum(pkg.Data))
		f.data = pkg.Data
		f.Unlock()
	}
}

// File returns a package that has been offered, fetched or recorded.
func (r *Records) File(name signing.Digest) ([]byte, error) {
	f := r.lock(name)
	defer f.Unlock()
	err := r.load(f, name)
	return f.data, err
}

func (r *Records) load(f *recordedFile, name signing.Digest) error {
	if f.data != nil {
		return nil
	}
	if r.Folder == "" {
		return fmt.Errorf("the file %s has not been fetched", name.Short())
	}
	data, err := yamlfile.Load(r.packagePath(name), signing.MaxSize)
	if err == nil && signing.Sum(data) != name {
		err = fmt.Errorf("%s does not match its digest", r.packagePath(name))
	}
	if err == nil {
		f.data, f.onDisk = data, true
	}
	return err
}

// Fetch gets an item's current or previous package from the point, unless it is here already or the point has none.
func (r *Records) Fetch(ctx context.Context, p *Point, s *update.Snapshot, item signing.Item, which model.Name) error {
	entry := s.Items[item].Active
	if which == model.PreviousFile {
		entry = s.Items[item].Previous
	}
	if entry.IsZero() {
		return nil
	}
	f := r.lock(entry.File)
	defer f.Unlock()
	if r.load(f, entry.File) != nil {
		data, err := p.fetch(ctx, node(nameOf(item), which), signing.MaxSize)
		if err != nil {
			return explain(err, nameOf(item), which)
		}
		if signing.Sum(data) != entry.File {
			return fmt.Errorf("the point's %v has changed while it was read", item)
		}
		f.data = data
	}
	if r.Folder == "" || f.onDisk {
		return nil
	}
	err := ReplaceFile(r.packagePath(entry.File), f.data)
	f.onDisk = err == nil
	return err
}

// Save records a point. It keeps a record that has a higher floor: the point is then a new board that has not been given it.
func (r *Records) Save(ctx context.Context, p *Point) error {
	s, err := p.Snapshot(ctx)
	if err != nil {
		return err
	}
	old, _ := r.Load(p.Name) // one that cannot be read is of no use, and is replaced
	for _, item := range signing.Items() {
		if old != nil && old.Items[item].Floor.Version.Compare(s.Items[item].Floor.Version) > 0 {
			return fmt.Errorf("the point has forgotten %v %v, as a new board would; run 'pointctl restore' for it, or remove %s",
				item, old.Items[item].Floor.Version, r.Path(p.Name))
		}
		if err := r.Fetch(ctx, p, s, item, model.CurrentFile); err != nil {
			return err
		}
		// A damaged previous version is no reason to go without a record.
		if err := r.Fetch(ctx, p, s, item, model.PreviousFile); err != nil && !errors.As(err, new(*RefusalError)) {
			return err
		}
	}
	data, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		return err
	}
	return ReplaceFile(r.Path(p.Name), append(data, '\n'))
}

// Load returns the record of a point.
func (r *Records) Load(point string) (*update.Snapshot, error) {
	data, err := yamlfile.Load(r.Path(point), 2*maxSnapshot)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no record of %q: %w", point, err)
	} else if err != nil {
		return nil, err
	}
	s, err := update.ParseSnapshot(data)
	if err == nil && s.Point.Name != point {
		err = fmt.Errorf("it is the record of %q", s.Point.Name)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.Path(point), err)
	}
	return s, nil
}

// ReplaceFile gives a file new contents, whole or not at all. It makes the folder if need be.
func ReplaceFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	draft, err := os.CreateTemp(filepath.Dir(path), ".draft-")
	if err != nil {
		return err
	}
	if err = cli.Fill(draft, data); err == nil {
		err = os.Rename(draft.Name(), path)
	}
	if err != nil {
		_ = os.Remove(draft.Name()) // the first error is the one that matters
	}
	return err
}
