package sandbox

import (
	"bytes"

	"github.com/tetratelabs/wazero/experimental"

	"example.org/pointhost/host/sandbox/internal/meter"
)

// memory backs the memory of an instance: the meter's marks, and then the module's own.
// Past its length it is all zero.
type memory struct {
	bytes []byte
	// shrinkTo, unless it is 0, is the size that the next request to grow gives instead.
	// WebAssembly cannot shrink a memory, but the runtime takes whatever it is handed.
	shrinkTo int
}

// Allocate implements [experimental.MemoryAllocator].
func (m *memory) Allocate(_, _ uint64) experimental.LinearMemory { return m }

// Reallocate implements [experimental.LinearMemory]. It moves the memory once at most, after the first call.
func (m *memory) Reallocate(size uint64) []byte {
	switch {
	case m.shrinkTo != 0:
		size, m.shrinkTo = uint64(m.shrinkTo), 0
	case m.bytes == nil:
		m.bytes = make([]byte, size)
	case size > uint64(cap(m.bytes)):
		m.bytes = append(make([]byte, 0, meter.MaxPages*meter.PageSize), m.bytes...)
	}
	m.bytes = m.bytes[:size]
	return m.bytes
}

// Free implements [experimental.LinearMemory]. The garbage collector does the work.
func (*memory) Free() {}

// own returns the memory as the module sees it.
func (m *memory) own() []byte { return m.bytes[meter.Reserved:] }

type chunk = [meter.ChunkSize]byte

// image is a copy of a module's own memory. Its empty chunks, which are most, take no room.
type image []*chunk

var emptyChunk chunk

func (m *memory) chunk(index int) *chunk { return (*chunk)(m.own()[index*meter.ChunkSize:]) }

func (m *memory) chunks() int { return len(m.own()) / meter.ChunkSize }

func (m *memory) image() image {
	im := make(image, m.chunks())
	for index := range im {
		if im[index] = &emptyChunk; *m.chunk(index) != emptyChunk {
			im[index] = new(*m.chunk(index))
		}
	}
	return im
}

// size is that of a memory that holds the image.
func (im image) size() int { return meter.Reserved + len(im)*meter.ChunkSize }

// load fills a memory of the image's size. It leaves alone what is right, so unused pages stay untouched.
func (m *memory) load(im image) {
	for index, want := range im {
		if c := m.chunk(index); *c != *want {
			*c = *want
		}
	}
}

// revert takes back the marked writes to a memory that held the image, and clears the marks.
func (m *memory) revert(im image) {
	marks, done := m.bytes[:m.chunks()], 0
	for at := 0; ; {
		next := bytes.IndexByte(marks[at:], 1)
		if next < 0 {
			break
		}
		at += next
		marks[at] = 0
		for done = max(done, at); done < min(at+meter.MarkSpan, len(marks)); done++ {
			if done < len(im) {
				*m.chunk(done) = *im[done]
			} else {
				*m.chunk(done) = emptyChunk
			}
		}
	}
	m.bytes[len(marks)] = 0 // An empty write at the very end marks the chunk after the last.
}
