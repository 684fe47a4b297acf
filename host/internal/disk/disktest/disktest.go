// Package disktest is a simulated folder that fails at a chosen operation, and
// that can show everything which a power cut at that moment might leave behind.
//
// It is a tool, not trusted code: pointd does not link it.
package disktest

import (
	"bytes"
	"cmp"
	"errors"
	"io/fs"
	"maps"
	"math"
	"slices"
	"sync"
	"syscall"

	"example.org/pointhost/host/internal/disk"
)

// Fault is a way for an operation to fail.
type Fault string

// The faults. A write that meets one is torn: half of it arrives.
const (
	// Crash fails the operation and all after it, as if the process had ended there.
	Crash Fault = "crash"
	// Full fails the operation and all later ones that need space.
	Full Fault = "full disk"
	// Glitch fails only this operation.
	Glitch Fault = "one I/O error"
)

// Faults lists every fault.
func Faults() []Fault { return []Fault{Crash, Full, Glitch} }

var errCrashed = errors.New("crashed")

// Folder implements [disk.Folder] in memory.
type Folder struct {
	// BeforeWrite, if set, is called before each write, and may block it.
	BeforeWrite func(name string)
	// Capacity, if set, is the most bytes that all files may hold together.
	Capacity int
	// ReadOnly fails every change.
	ReadOnly bool

	mu      sync.Mutex
	names   map[string]*inode
	durable map[string]*inode
	pending []link // changes of names since the last Sync

	fault   Fault
	failIn  int
	tripped bool
	syncs   int
}

type inode struct{ data, durable []byte }

// link is a creation (no from), a removal (no to) or a rename.
type link struct {
	from, to string
	node     *inode
}

func (l link) apply(names map[string]*inode) {
	delete(names, l.from)
	if l.to != "" {
		names[l.to] = l.node
	}
}

// New returns an empty folder.
func New() *Folder { return &Folder{names: map[string]*inode{}, durable: map[string]*inode{}} }

// FailAt arms a fault for the nth operation from now that changes something, counted from 1.
func (f *Folder) FailAt(n int, fault Fault) { f.fault, f.failIn, f.tripped = fault, n, false }

// Mend ends the fault, as a restart without a loss of power does, and reports whether it had struck.
func (f *Folder) Mend() bool {
	tripped := f.tripped
	f.FailAt(0, "")
	return tripped
}

// Syncs counts the syncs of files and of the folder so far.
func (f *Folder) Syncs() int { return f.syncs }

// PowerCuts returns what a loss of power now might leave: each subset of the
// unsynced changes of names, with unsynced data lost, torn or whole.
func (f *Folder) PowerCuts() []*Folder {
	var cuts []*Folder
	for subset := range 1 << len(f.pending) {
		names := maps.Clone(f.durable)
		for i, l := range f.pending {
			if subset&(1<<i) != 0 {
				l.apply(names)
			}
		}
		for _, survives := range []func(*inode) []byte{(*inode).lost, (*inode).torn, (*inode).whole} {
			cut := New()
			for name, node := range names {
				cut.Put(name, survives(node))
			}
			if !slices.ContainsFunc(cuts, cut.equal) {
				cuts = append(cuts, cut)
			}
		}
	}
	return cuts
}

func (f *Folder) equal(other *Folder) bool {
	return maps.EqualFunc(f.names, other.names, func(a, b *inode) bool { return bytes.Equal(a.data, b.data) })
}

func (n *inode) lost() []byte  { return n.durable }
func (n *inode) whole() []byte { return n.data }

// torn spoils every block with an unsynced change, as flash memory may.
func (n *inode) torn() []byte {
	const blockSize = 4096
	data := slices.Clone(n.data)
	for at := 0; at < len(data); at += blockSize {
		end := min(at+blockSize, len(data))
		if end > len(n.durable) || !bytes.Equal(data[at:end], n.durable[at:end]) {
			for i := at; i < end; i++ {
				data[i] = 0xFF
			}
		}
	}
	return data
}

// Put sets the durable contents of a file, with no fault.
func (f *Folder) Put(name string, data []byte) {
	node := &inode{slices.Clone(data), slices.Clone(data)}
	f.names[name], f.durable[name] = node, node
}

// change runs one operation that a fault can strike.
func (f *Folder) change(needsSpace bool, operation func(fault error) error) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.tripped && f.fault == Crash {
		return errCrashed
	}
	if f.ReadOnly {
		return syscall.EROFS
	}
	f.failIn--
	now := f.failIn == 0
	f.tripped = f.tripped || now
	switch {
	case f.fault == Full && (now || f.tripped && needsSpace):
		return operation(syscall.ENOSPC)
	case now:
		return operation(syscall.EIO)
	default:
		return operation(nil)
	}
}

func (f *Folder) relink(from, to string) error {
	return f.change(to != "", func(fault error) error {
		node := f.names[from]
		switch {
		case fault != nil:
			return fault
		case from == "" && f.names[to] != nil:
			f.names[to].data = nil
			return nil
		case from == "":
			node = new(inode)
		case node == nil:
			return fs.ErrNotExist
		}
		l := link{from, to, node}
		l.apply(f.names)
		f.pending = append(f.pending, l)
		return nil
	})
}

// Path implements [disk.Folder].
func (f *Folder) Path(name string) string { return "store/" + name }

// Read implements [disk.Folder].
func (f *Folder) Read(name string, limit int64) ([]byte, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	node := f.names[name]
	if node == nil {
		return nil, &fs.PathError{Op: "open", Path: f.Path(name), Err: fs.ErrNotExist}
	}
	return slices.Clone(node.data[:min(int64(len(node.data)), limit)]), nil
}

// List implements [disk.Folder].
func (f *Folder) List() ([]string, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Sorted(maps.Keys(f.names)), nil
}

// Size implements [disk.Folder].
func (f *Folder) Size(name string) (int64, error) {
	data, err := f.Read(name, math.MaxInt64)
	return int64(len(data)), err
}

// Room implements [disk.Folder].
func (f *Folder) Room() (int64, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.ReadOnly {
		return 0, syscall.EROFS
	}
	return int64(f.free()), nil
}

func (f *Folder) free() int {
	free := cmp.Or(f.Capacity, math.MaxInt)
	for _, node := range f.names {
		free -= len(node.data)
	}
	return max(free, 0)
}

// Create implements [disk.Folder].
func (f *Folder) Create(name string) (disk.File, error) {
	if err := f.relink("", name); err != nil {
		return nil, err
	}
	return f.Open(name)
}

// Open implements [disk.Folder].
func (f *Folder) Open(name string) (disk.File, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.names[name] == nil {
		return nil, fs.ErrNotExist
	}
	if f.ReadOnly {
		return nil, syscall.EROFS
	}
	return &file{f, name, f.names[name]}, nil
}

// Rename implements [disk.Folder].
func (f *Folder) Rename(from, to string) error { return f.relink(from, to) }

// Remove implements [disk.Folder].
func (f *Folder) Remove(name string) error { return f.relink(name, "") }

// Sync implements [disk.Folder].
func (f *Folder) Sync() error {
	return f.sync(func() { f.durable, f.pending = maps.Clone(f.names), nil })
}

func (f *Folder) sync(persist func()) error {
	return f.change(false, func(fault error) error {
		if f.syncs++; fault == nil {
			persist()
		}
		return fault
	})
}

type file struct {
	folder *Folder
	name   string
	node   *inode
}

func (f *file) WriteAt(p []byte, offset int64) (int, error) {
	if f.folder.BeforeWrite != nil {
		f.folder.BeforeWrite(f.name)
	}
	n := 0
	err := f.folder.change(int(offset)+len(p) > len(f.node.data), func(fault error) error {
		if fault != nil {
			p = p[:len(p)/2]
		} else if over := int(offset) + len(p) - len(f.node.data) - f.folder.free(); over > 0 {
			p, fault = p[:max(0, len(p)-over)], syscall.ENOSPC
		}
		f.node.data = append(f.node.data, make([]byte, max(0, int(offset)+len(p)-len(f.node.data)))...)
		n = copy(f.node.data[offset:], p)
		return fault
	})
	return n, err
}

func (f *file) Sync() error {
	return f.folder.sync(func() { f.node.durable = slices.Clone(f.node.data) })
}

func (f *file) Close() error { return nil }

func (f *file) HasName() bool {
	f.folder.mu.Lock()
	defer f.folder.mu.Unlock()
	return f.folder.names[f.name] == f.node
}
