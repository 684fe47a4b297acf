package port

import (
	"bufio"
	"encoding/gob"
	"io"

	"example.org/pointhost/host"
	"example.org/pointhost/host/guard"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/failure"
)

// envelope is a message whose replies have lost their Data, which follows it as it is.
// An encoder would copy a package, and keep the room for that for good.
type envelope struct {
	Message
	Lengths []int
}

// Sender is the vital process's end of the messages. It is for one goroutine.
type Sender struct {
	to      io.Writer
	encoder *gob.Encoder
	sending envelope
}

// NewSender returns a sender that writes to a child.
func NewSender(to io.Writer) *Sender { return &Sender{to: to, encoder: gob.NewEncoder(to)} }

// Send uses the message up.
func (s *Sender) Send(m *Message) error {
	e := &s.sending
	*e = envelope{Message: *m}
	var data [][]byte
	for i := range e.Replies {
		r := &e.Replies[i]
		data, e.Lengths = append(data, r.Data), append(e.Lengths, len(r.Data))
		r.Data, r.Err = nil, sendable(r.Err)
	}
	for i := range e.Events {
		makeSendable(&e.Events[i].Note)
	}
	err := s.encoder.Encode(e)
	for _, d := range data {
		if err == nil && len(d) > 0 {
			_, err = s.to.Write(d)
		}
	}
	return err
}

// Receiver is the child's end of the messages. It is for one goroutine.
type Receiver struct {
	from    *bufio.Reader
	decoder *gob.Decoder
}

// NewReceiver returns a receiver that reads from the vital process.
func NewReceiver(from io.Reader) *Receiver {
	buffered := bufio.NewReader(from) // of which a decoder takes no byte too many
	return &Receiver{buffered, gob.NewDecoder(buffered)}
}

// Receive waits for the next message.
func (r *Receiver) Receive() (*Message, error) {
	var e envelope
	if err := r.decoder.Decode(&e); err != nil {
		return nil, err
	}
	for i, length := range e.Lengths {
		if length == 0 {
			continue
		}
		e.Replies[i].Data = make([]byte, length)
		if _, err := io.ReadFull(r.from, e.Replies[i].Data); err != nil {
			return nil, err
		}
	}
	return &e.Message, nil
}

// sentError is what the child learns of an error: its text, and which kind of a step's failure it would be.
type sentError struct {
	Text string
	Kind failure.Kind
}

func init() { gob.Register(sentError{}) }

func (e sentError) Error() string { return e.Text }

func (e sentError) Unwrap() error {
	switch e.Kind {
	case failure.Fatal:
		return host.ErrFatal
	case failure.Veto:
		return guard.Malformed // stands for any veto
	default:
		return nil
	}
}

func sendable(err error) error {
	if err == nil {
		return nil
	}
	return sentError{err.Error(), failure.Of(err)}
}

func makeSendable(n *core.Note) {
	for _, err := range []*error{&n.Err, &n.Step.Err, &n.State.Fault, &n.State.Warning} {
		*err = sendable(*err)
	}
	if n.Link != nil {
		for i, err := range n.Link.Faults {
			n.Link.Faults[i] = sendable(err)
		}
	}
}
