// Package codec is the binary encoding of OPC UA (OPC 10000-6, 5.2) for gopcua's structures.
// In both directions it says how much memory it needs before it allocates that.
package codec

import (
	"encoding/binary"
	"fmt"
	"math"
	"reflect"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

// The limits of decoding one message. Text and byte strings need none, since they cannot outgrow the message.
const (
	MaxArrayLength = 1 << 16
	MaxNesting     = 16 // of variants, data values, extension objects and diagnostics
)

// Room is the memory for decoding.
type Room struct {
	// Limit is in bytes of structures and arrays.
	Limit int
	// Take, if set, is asked for those and for texts. Its error ends the decoding.
	Take func(bytes int) error
}

// Decode fills one of gopcua's structures, leaving no pointer in it nil, and returns
// the bytes after it. Byte strings share memory with the input. An error wraps its status code.
//
// It stands in for ua.Decode, which allocates whatever a length claims and recurses without limit.
func Decode[T any](fields []byte, into *T, room Room) (rest []byte, err error) {
	d := decoder{rest: fields, room: room}
	d.value(reflect.ValueOf(into).Elem())
	return d.rest, d.err
}

// decoder keeps its first error, after which every read gives zero.
type decoder struct {
	rest  []byte
	room  Room
	depth int
	err   error
}

func (d *decoder) fail(status ua.StatusCode, reason string) {
	if d.err == nil {
		d.err, d.rest = fmt.Errorf("%s: %w", reason, status), nil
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

func (d *decoder) string() string {
	if text := d.bytes(); d.reserve(len(text)) {
		return string(text)
	}
	return ""
}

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
	d.room.Limit -= bytes
	if d.room.Limit < 0 {
		d.fail(ua.StatusBadEncodingLimitsExceeded, "the message holds too many values")
	}
	return d.reserve(bytes)
}

func (d *decoder) reserve(bytes int) bool {
	if d.err == nil && d.room.Take != nil {
		d.err = d.room.Take(bytes)
	}
	if d.err != nil {
		d.rest = nil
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
