package port

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"example.org/pointhost/signing"
)

// Request is what the child sends. A field that its [Verb] does not use is passed over.
type Request struct {
	Header
	Data []byte
	// NoRoom says why the reader has passed over the Data.
	NoRoom error
}

// Header is the part of a request that has a fixed size. On the pipe, the length of the data follows it.
type Header struct {
	Verb            Verb
	Item            signing.Item
	Previous, RaSTA bool
	Number          uint64
	Digest          signing.Digest
}

type frame struct {
	Header
	Length uint32
}

// Write sends a request as it is. It is for one goroutine at a time.
func (r *Request) Write(w io.Writer) error {
	if err := binary.Write(w, binary.LittleEndian, frame{r.Header, uint32(len(r.Data))}); err != nil || len(r.Data) == 0 {
		return err
	}
	_, err := w.Write(r.Data)
	return err
}

// ErrViolation is wrapped by the error for a request that the table does not allow.
var ErrViolation = errors.New("it broke the port's table")

// ReadRequest returns the next request, if the gate lets it in. It takes a package only if there is room for its size.
func ReadRequest(from io.Reader, gate *Gate, room func(size int64) error) (*Request, error) {
	var f frame
	if err := binary.Read(from, binary.LittleEndian, &f); err != nil {
		return nil, err
	}
	if err := gate.enter(&f); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrViolation, err)
	}
	r, size := &Request{Header: f.Header}, int64(f.Length)
	if f.Verb == Preload {
		r.NoRoom = room(size)
	}
	if r.NoRoom != nil {
		_, err := io.CopyN(io.Discard, from, size)
		return r, err
	}
	r.Data = make([]byte, size)
	_, err := io.ReadFull(from, r.Data)
	return r, err
}

// Gate applies the table to one child. Its zero value is Idle, and it is safe for concurrent use.
type Gate struct {
	mu   sync.Mutex
	open [NumVerbs]bool // the verbs that await their replies
}

func (g *Gate) enter(f *frame) error {
	if !f.Verb.known() {
		return fmt.Errorf("there is no %v", f.Verb)
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	rule, state := &table[f.Verb], g.state()
	switch {
	case rule.in&state == 0:
		return fmt.Errorf("%v is not allowed while %v", f.Verb, state)
	case g.open[f.Verb]:
		return fmt.Errorf("%v came again before its reply", f.Verb)
	case f.Length > rule.maxData:
		return fmt.Errorf("%v has %d bytes, and may have %d", f.Verb, f.Length, rule.maxData)
	case f.Item >= signing.NumItems:
		return fmt.Errorf("there is no item %d", uint8(f.Item))
	}
	g.open[f.Verb] = !rule.oneWay
	return nil
}

func (g *Gate) state() State {
	for verb, open := range g.open {
		if open && table[verb].enters != 0 {
			return table[verb].enters
		}
	}
	return Idle
}

// Answered comes just before the reply to a verb is written. So a child that does not read has one reply of each verb waiting at most.
func (g *Gate) Answered(v Verb) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.open[v] = false
}
