package opcua

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/internal/contain"
)

// The bits of the mode of Open (OPC 10000-20, 4.2.2).
const (
	modeRead  = 1
	modeWrite = 2
	modeErase = 4
)

var (
	argMode     = NewArgument("Mode", Byte, "")
	argHandle   = NewArgument("FileHandle", UInt32, "")
	argLength   = NewArgument("Length", Int32, "")
	argData     = NewArgument("Data", ByteString, "")
	argPosition = NewArgument("Position", UInt64, "")
)

// fileMethods is FileType's methods.
var fileMethods = []struct {
	number  uint32
	name    string
	in, out []Parameter
	handle  func(*File, *Call) error
}{
	{id.FileType_Open, "Open", []Parameter{argMode}, []Parameter{argHandle}, (*File).open},
	{id.FileType_Close, "Close", []Parameter{argHandle}, nil, withHandle((*handle).close)},
	{id.FileType_Read, "Read", []Parameter{argHandle, argLength}, []Parameter{argData}, withHandle((*handle).read)},
	{id.FileType_Write, "Write", []Parameter{argHandle, argData}, nil, withHandle((*handle).write)},
	{id.FileType_GetPosition, "GetPosition", []Parameter{argHandle}, []Parameter{argPosition}, withHandle((*handle).getPosition)},
	{id.FileType_SetPosition, "SetPosition", []Parameter{argHandle, argPosition}, nil, withHandle((*handle).setPosition)},
}

// ErrSessionEnded is why an upload is aborted when its session ends before Close.
var ErrSessionEnded = errors.New("the session ended before the file was closed")

// Upload describes a file that one maintainer at a time can write, from start to end.
type Upload struct {
	MaxSize int64
	// Open accepts or refuses a transfer, like a method's handler.
	Open func(*Call) (Sink, error)
}

// Sink takes the bytes of one upload. Its methods are called one at a time, and the last is either Close or Abort.
type Sink interface {
	io.Writer
	// Close says that the client has sent everything. The client gets its error.
	Close() error
	// Abort says that the transfer failed: it grew too large, a Write failed, the session ended or [File.Cancel] was called.
	Abort(cause error)
}

// Download describes a file that clients can read. One that is only for maintainers may be held in memory
// while it is open: its size is taken from the clients' budget first. Any other must be read as it is sent.
type Download struct {
	// Role is the least role that may read it. Left out, it is Maintainer.
	Role Role
	// Size gives the present size in bytes.
	Size func() int64
	// Open starts a transfer. SetPosition works if the reader is an [io.Seeker].
	Open func(*Call) (io.ReadCloser, error)
}

// File is an object of the standard FileType.
type File struct {
	upload   *Upload
	download *Download
	size     *Variable[uint64] // of an upload
	count    *Variable[uint16]

	mu      sync.Mutex // guards handles; an upload holds it while its hooks run
	handles uint16
	writer  atomic.Pointer[handle]
}

// AddUpload adds a write-only file.
func (o *Object) AddUpload(name Name, u Upload) *File {
	f := &File{upload: &u}
	f.size = AddProperty(o.addFile(name, f, Maintainer), Name{text: "Size"}, UInt64, 0)
	return f
}

// AddDownload adds a read-only file.
func (o *Object) AddDownload(name Name, d Download) {
	file := o.addFile(name, &File{download: &d}, d.Role)
	size := func() any { return uint64(d.Size()) }
	o.space.addProperty(&node{parent: file.node, name: Name{text: "Size"}, dataType: UInt64.id, compute: size}, nil)
}

func (o *Object) addFile(name Name, f *File, role Role) *Object {
	file := o.addObject(&node{name: name}, id.FileType)
	AddProperty(file, Name{text: "Writable"}, Boolean, f.upload != nil)
	writable := func(reader Role) any { return f.upload != nil && reader >= role }
	o.space.addProperty(&node{parent: file.node, name: Name{text: "UserWritable"}, dataType: Boolean.id, forRole: writable}, nil)
	AddProperty(file, Name{text: "MaxByteStringLength"}, UInt32, maxByteString)
	f.count = AddProperty(file, Name{text: "OpenCount"}, UInt16, 0)
	for _, m := range fileMethods {
		file.AddMethod(Name{text: m.name}, Method{role, m.in, m.out, func(c *Call) error { return m.handle(f, c) }})
	}
	return file
}

// Cancel aborts the upload that is open, if any. It does not wait. The client's next Write or Close fails with the cause.
func (f *File) Cancel(cause error) {
	if h := f.writer.Load(); h != nil && h.failure.CompareAndSwap(nil, &cause) {
		// Like any other fault in serving a client, a panic here must not end the process.
		go func() { _ = contain.Panic(nil, "aborting an upload", func() { h.abort(cause) }) }()
	}
}

func (f *File) open(c *Call) error {
	h := &handle{file: f, number: handleCount.Add(1)}
	open := f.openDownload
	if f.upload != nil {
		open = f.openUpload
	}
	if err := open(c, h); err != nil {
		return err
	}
	c.Session.files[h.number] = h
	argHandle.Set(c, h.number)
	return nil
}

func (f *File) openUpload(c *Call, h *handle) (err error) {
	switch mode := argMode.Get(c); {
	case mode&modeRead != 0:
		return Refuse(ua.StatusBadNotReadable, "the file can only be written")
	case mode&^modeErase != modeWrite:
		return Refuse(ua.StatusBadInvalidArgument, "the mode must be Write (2) or Write with EraseExisting (6), not %d", mode)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if old := f.writer.Load(); old != nil {
		cause := old.failure.Load()
		if cause == nil {
			return Refuse(ua.StatusBadNotWritable, "the file is open already")
		}
		old.abortLocked(*cause)
	}
	if h.sink, err = f.upload.Open(c); err != nil {
		return err
	}
	for _, old := range c.Session.handlesOf(f) {
		delete(c.Session.files, old.number)
	}
	f.writer.Store(h)
	f.size.Set(0)
	f.setHandles(1)
	return nil
}

func (f *File) openDownload(c *Call, h *handle) (err error) {
	if argMode.Get(c) != modeRead {
		return Refuse(ua.StatusBadNotWritable, "the file can only be read")
	}
	if len(c.Session.handlesOf(f)) >= maxDownloads {
		return Refuse(ua.StatusBadTooManyOperations, "a session may have the file open %d times", maxDownloads)
	}
	if h.release, err = f.download.reserve(c); err != nil {
		return err
	}
	defer func() {
		if h.source == nil { // also if Open panics
			h.release()
		}
	}()
	source, err := f.download.Open(c)
	if err != nil {
		return err
	}
	h.source = source
	f.mu.Lock()
	defer f.mu.Unlock()
	f.setHandles(f.handles + 1)
	return nil
}

// reserve waits for the memory that the file takes while it is open.
func (d *Download) reserve(c *Call) (release func(), err error) {
	if d.Role == ReadOnly {
		return func() {}, nil
	}
	account := c.Session.downloads
	if held := account.holding(); held > maxDownloadMemory {
		return nil, Refuse(ua.StatusBadOutOfMemory, "the session has files of %d bytes open; close one first", held)
	}
	// The calls behind this one hold memory that the other sessions may need to finish their files.
	patience, cancel := context.WithTimeout(c.Context(), maxDownloadWait)
	defer cancel()
	size := d.Size()
	if account.take(patience, size) != nil {
		return nil, Refuse(ua.StatusBadOutOfMemory, "other sessions have large files open; try again later")
	}
	return func() { account.give(size) }, nil
}

func (f *File) setHandles(n uint16) {
	f.handles = n
	f.count.Set(n)
}
