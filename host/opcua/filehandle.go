package opcua

import (
	"errors"
	"io"
	"math"
	"sync/atomic"

	"github.com/gopcua/opcua/ua"
)

var handleCount atomic.Uint32

// handle is one transfer. It has a sink or a source.
type handle struct {
	file     *File
	number   uint32
	position int64
	sink     Sink
	source   io.ReadCloser
	release  func()                // gives back the memory of the source
	failure  atomic.Pointer[error] // set once an upload is lost
}

func (s *Session) handlesOf(f *File) (handles []*handle) {
	for _, h := range s.files {
		if h.file == f {
			handles = append(handles, h)
		}
	}
	return handles
}

func (s *Session) closeFiles() {
	for _, h := range s.files {
		if h.sink != nil {
			h.abort(ErrSessionEnded)
		} else {
			_ = h.closeSource() // nobody is left to tell
		}
	}
}

func withHandle(do func(*handle, *Call) error) func(*File, *Call) error {
	return func(f *File, c *Call) error {
		h := c.Session.files[argHandle.Get(c)]
		if h == nil || h.file != f {
			return Refuse(ua.StatusBadInvalidArgument, "this session has no such file handle")
		}
		return do(h, c)
	}
}

func (h *handle) abort(cause error) {
	h.file.mu.Lock()
	defer h.file.mu.Unlock()
	h.abortLocked(cause)
}

func (h *handle) abortLocked(cause error) {
	h.failure.CompareAndSwap(nil, &cause)
	if h.file.writer.CompareAndSwap(h, nil) {
		h.file.setHandles(0)
		h.sink.Abort(*h.failure.Load())
	}
}

func (h *handle) aborted() error {
	if cause := h.failure.Load(); cause != nil {
		return Refuse(ua.StatusBadInvalidState, "the transfer was aborted: %v", *cause)
	}
	return nil
}

func (h *handle) write(c *Call) error {
	if h.sink == nil {
		return Refuse(ua.StatusBadInvalidState, "the file is open for reading")
	}
	h.file.mu.Lock()
	defer h.file.mu.Unlock()
	if err := h.aborted(); err != nil {
		return err
	}
	data := argData.Get(c)
	var err error
	if limit := h.file.upload.MaxSize; h.position+int64(len(data)) > limit {
		err = Refuse(ua.StatusBadOutOfRange, "the file is larger than the limit of %d bytes", limit)
	} else {
		_, err = h.sink.Write(data)
	}
	if err != nil {
		h.abortLocked(err)
		return err
	}
	h.position += int64(len(data))
	h.file.size.Set(uint64(h.position))
	return nil
}

func (h *handle) read(c *Call) error {
	if h.source == nil {
		return Refuse(ua.StatusBadInvalidState, "the file is open for writing")
	}
	length := argLength.Get(c)
	if length <= 0 {
		return Refuse(ua.StatusBadInvalidArgument, "the length must be positive")
	}
	size := min(int(length), c.room)
	if err := c.memory.take(size); err != nil {
		return err
	}
	data := make([]byte, size)
	n, err := io.ReadFull(h.source, data)
	h.position += int64(n)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return err
	}
	c.out[0] = data[:n] // without the copy that Set makes
	return nil
}

func (h *handle) close(c *Call) error {
	delete(c.Session.files, h.number)
	if h.sink == nil {
		return h.closeSource()
	}
	h.file.mu.Lock()
	defer h.file.mu.Unlock()
	if err := h.aborted(); err != nil {
		return err
	}
	h.file.writer.Store(nil)
	h.file.setHandles(0)
	return h.sink.Close()
}

func (h *handle) closeSource() error {
	defer h.release()
	h.file.mu.Lock()
	h.file.setHandles(h.file.handles - 1)
	h.file.mu.Unlock()
	return h.source.Close()
}

func (h *handle) getPosition(c *Call) error {
	argPosition.Set(c, uint64(h.position))
	return nil
}

func (h *handle) setPosition(c *Call) error {
	want := int64(min(argPosition.Get(c), math.MaxInt64))
	if want == h.position {
		return nil
	}
	seeker, ok := h.source.(io.Seeker)
	if !ok {
		return Refuse(ua.StatusBadNotSupported, "the file is transferred from start to end")
	}
	end, err := seeker.Seek(0, io.SeekEnd)
	if err == nil {
		h.position, err = seeker.Seek(min(want, end), io.SeekStart)
	}
	return err
}
