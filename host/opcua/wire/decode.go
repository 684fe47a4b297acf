package wire

import (
	"encoding/binary"
	"math"
	"reflect"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// The limits of decoding one message. Text and byte strings need none, since they cannot outgrow the message.
const (
	MaxArrayLength = 1 << 16
	MaxNesting     = 16      // of variants, data values, extension objects and diagnostics
	MaxDecodedSize = 4 << 20 // bytes of structures and arrays
)

// Encode returns the body of a message that carries a request or response.
func Encode(service any) ([]byte, error) {
	fields, err := ua.Encode(service)
	if err != nil {
		return nil, Errorf(ua.StatusBadEncodingError, "%v", err)
	}
	body := append(make([]byte, 0, 4+len(fields)), byte(ua.NodeIDTypeFourByte), 0)
	return append(binary.LittleEndian.AppendUint16(body, ua.ServiceTypeID(service)), fields...), nil
}

// Split returns the number of the service's encoding at the start of a body, and the fields after it.
func Split(body []byte) (service uint32, fields []byte, err error) {
	d := decoder{rest: body}
	typ := d.expandedNodeID()
	if d.err != nil || typ.NodeID.Namespace() != 0 {
		return 0, nil, d.err
	}
	return typ.NodeID.IntID(), d.rest, nil
}

// Decode fills one of gopcua's structures, leaving no pointer in it nil, and
// ignores bytes after it. Byte strings share memory with the input.
//
// It stands in for ua.Decode, which allocates whatever a length claims and recurses without limit.
func Decode[T any](fields []byte, into *T) error {
	d := decoder{rest: fields, budget: MaxDecodedSize}
	d.value(reflect.ValueOf(into).Elem())
	return d.err
}

// decoder keeps its first error, after which every read gives zero.
type decoder struct {
	rest   []byte
	budget int
	depth  int
	err    error
}

func (d *decoder) fail(status ua.StatusCode, reason string) {
	if d.err == nil {
		d.err, d.rest = &Error{Status: status, Reason: reason}, nil
	}
}

func (d *decoder) take(n int) []byte {
	if n > len(d.rest) {
		d.fail(ua.StatusBadDecodingError, "the message ends too early")
		return nil
	}
	taken := d.rest[:n:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) uint(size int) uint64 {
	var b [8]byte
	copy(b[:], d.take(size))
	return binary.LittleEndian.Uint64(b[:])
}

func (d *decoder) uint8() uint8   { return uint8(d.uint(1)) }
func (d *decoder) uint16() uint16 { return uint16(d.uint(2)) }
func (d *decoder) uint32() uint32 { return uint32(d.uint(4)) }
func (d *decoder) string() string { return string(d.bytes()) }

// length is negative for null.
func (d *decoder) length() int {
	n := int(int32(d.uint32()))
	if n > len(d.rest) {
		d.fail(ua.StatusBadDecodingError, "a length exceeds the message")
		return -1
	}
	return n
}

func (d *decoder) bytes() []byte {
	if n := d.length(); n > 0 {
		return d.take(n)
	}
	return nil
}

func (d *decoder) time() time.Time {
	const ticksPerSecond, secondsFrom1601To1970 = 10_000_000, 11_644_473_600
	ticks := int64(d.uint(8))
	if ticks <= 0 {
		return time.Time{}
	}
	return time.Unix(ticks/ticksPerSecond-secondsFrom1601To1970, ticks%ticksPerSecond*100).UTC()
}

func (d *decoder) spend(bytes int) bool {
	if d.budget -= bytes; d.budget < 0 {
		d.fail(ua.StatusBadEncodingLimitsExceeded, "the message holds too many values")
	}
	return d.err == nil
}

var timeType = reflect.TypeFor[time.Time]()

func (d *decoder) value(v reflect.Value) {
	switch size := int(v.Type().Size()); {
	case d.err != nil:
	case v.Kind() == reflect.Bool:
		v.SetBool(d.uint8() != 0)
	case v.CanUint():
		v.SetUint(d.uint(size))
	case v.CanInt():
		v.SetInt(int64(d.uint(size))) // SetInt truncates, which restores the sign
	case v.Kind() == reflect.Float32:
		v.SetFloat(float64(math.Float32frombits(d.uint32())))
	case v.Kind() == reflect.Float64:
		v.SetFloat(math.Float64frombits(d.uint(8)))
	case v.Kind() == reflect.String:
		v.SetString(d.string())
	case v.Type() == timeType:
		v.Set(reflect.ValueOf(d.time()))
	case v.Kind() == reflect.Slice:
		d.slice(v)
	case v.Kind() == reflect.Pointer:
		if d.spend(int(v.Type().Elem().Size())) {
			v.Set(reflect.New(v.Type().Elem()))
			d.value(v.Elem())
		}
	case !d.builtIn(v.Addr().Interface()):
		for i := range v.NumField() {
			d.value(v.Field(i))
		}
	}
}

func (d *decoder) slice(v reflect.Value) {
	element := v.Type().Elem()
	if element.Kind() == reflect.Uint8 {
		v.SetBytes(d.bytes())
		return
	}
	n := d.length()
	if n > MaxArrayLength {
		d.fail(ua.StatusBadEncodingLimitsExceeded, "an array is too long")
	}
	if n < 0 || d.err != nil || !d.spend(n*int(element.Size())) {
		return
	}
	v.Set(reflect.MakeSlice(v.Type(), n, n))
	for i := range n {
		d.value(v.Index(i))
	}
}

// read decodes one value of any supported type.
func read[T any](d *decoder) (value T) {
	d.value(reflect.ValueOf(&value).Elem())
	return value
}

// extensions is the structures that are decoded inside an extension object. Any other keeps only its TypeID.
var extensions = map[uint32]reflect.Type{
	id.AnonymousIdentityToken_Encoding_DefaultBinary:   reflect.TypeFor[*ua.AnonymousIdentityToken](),
	id.Argument_Encoding_DefaultBinary:                 reflect.TypeFor[*ua.Argument](),
	id.DataChangeFilter_Encoding_DefaultBinary:         reflect.TypeFor[*ua.DataChangeFilter](),
	id.DataChangeNotification_Encoding_DefaultBinary:   reflect.TypeFor[*ua.DataChangeNotification](),
	id.ElementOperand_Encoding_DefaultBinary:           reflect.TypeFor[*ua.ElementOperand](),
	id.EventFilter_Encoding_DefaultBinary:              reflect.TypeFor[*ua.EventFilter](),
	id.EventFilterResult_Encoding_DefaultBinary:        reflect.TypeFor[*ua.EventFilterResult](),
	id.EventNotificationList_Encoding_DefaultBinary:    reflect.TypeFor[*ua.EventNotificationList](),
	id.LiteralOperand_Encoding_DefaultBinary:           reflect.TypeFor[*ua.LiteralOperand](),
	id.SimpleAttributeOperand_Encoding_DefaultBinary:   reflect.TypeFor[*ua.SimpleAttributeOperand](),
	id.StatusChangeNotification_Encoding_DefaultBinary: reflect.TypeFor[*ua.StatusChangeNotification](),
}
