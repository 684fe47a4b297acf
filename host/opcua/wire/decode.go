package wire

import (
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/internal/codec"
)

// The limits of decoding one message. Text and byte strings need none, since they cannot outgrow the message.
const (
	MaxArrayLength = codec.MaxArrayLength
	MaxNesting     = codec.MaxNesting // of variants, data values, extension objects and diagnostics
	MaxDecodedSize = 4 << 20          // bytes of structures and arrays
)

// Encode returns the body of a message that carries a request or response.
func Encode(service any) ([]byte, error) {
	body, err := codec.Measure(service)
	if err != nil {
		return nil, Errorf(ua.StatusBadEncodingError, "%v", err)
	}
	return body.Encode(), nil
}

// Split returns the number of the service's encoding at the start of a body, and the fields after it.
func Split(body []byte) (service uint32, fields []byte, err error) {
	var typ ua.ExpandedNodeID
	fields, err = decodeStart(body, &typ)
	if err != nil || typ.NodeID.Namespace() != 0 {
		return 0, nil, err
	}
	return typ.NodeID.IntID(), fields, nil
}

// Decode fills one of gopcua's structures, leaving no pointer in it nil, and
// ignores bytes after it. Byte strings share memory with the input.
//
// It stands in for ua.Decode, which allocates whatever a length claims and recurses without limit.
func Decode[T any](fields []byte, into *T) error {
	_, err := decodeStart(fields, into)
	return err
}

func decodeStart[T any](fields []byte, into *T) (rest []byte, err error) {
	rest, err = codec.Decode(fields, into, codec.Room{Limit: MaxDecodedSize})
	if err != nil {
		status, reason := Describe(err)
		return nil, &Error{Status: status, Reason: reason}
	}
	return rest, nil
}
