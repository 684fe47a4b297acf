package codec

import (
	"encoding/binary"
	"math"
	"reflect"
	"time"

	"github.com/gopcua/opcua/ua"
)

// Size returns the bytes of the encoding of one of gopcua's structures. It copies no text or byte string.
func Size[T any](value T) (int64, error) {
	e := encoder{measuring: true}
	e.value(reflect.ValueOf(value))
	return e.size, e.err
}

// Body is a request or response that has been measured, and so can be refused or made room for before it is encoded.
type Body struct {
	Size    int64
	service any
}

// Measure measures the body of the message that carries a request or response.
func Measure(service any) (Body, error) {
	const typeIDSize = 4
	size, err := Size(service)
	return Body{typeIDSize + size, service}, err
}

// Encode gives the bytes that ua.Encode does, after the id of the service. That copies a value once for each structure around it.
func (b Body) Encode() []byte {
	e := encoder{out: make([]byte, 0, b.Size)}
	e.uint(uint64(ua.NodeIDTypeFourByte), 2)
	e.uint(uint64(ua.ServiceTypeID(b.service)), 2)
	e.value(reflect.ValueOf(b.service)) // measuring has met any error
	return e.out
}

// encoder walks through all that can be large, and leaves the small built-in types to gopcua.
type encoder struct {
	measuring bool
	size      int64
	out       []byte
	err       error
}

func put[T string | []byte](e *encoder, data T) {
	e.size += int64(len(data))
	if !e.measuring {
		e.out = append(e.out, data...)
	}
}

func (e *encoder) uint(n uint64, size int) {
	var b [8]byte
	binary.LittleEndian.PutUint64(b[:], n)
	put(e, b[:size])
}

func (e *encoder) length(n int, null bool) {
	if null {
		e.uint(math.MaxUint32, 4)
	} else {
		e.uint(uint64(n), 4)
	}
}

func (e *encoder) small(encoded []byte, err error) {
	put(e, encoded)
	if e.err == nil {
		e.err = err
	}
}

func (e *encoder) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case kind == reflect.Pointer:
		e.pointer(v)
	case v.CanUint():
		e.uint(v.Uint(), int(v.Type().Size()))
	case v.CanInt():
		e.uint(uint64(v.Int()), int(v.Type().Size()))
	case kind == reflect.String:
		e.length(v.Len(), v.Len() == 0)
		put(e, v.String())
	case kind == reflect.Slice:
		e.slice(v)
	case kind == reflect.Struct && v.Type() != reflect.TypeFor[time.Time]():
		for i := range v.NumField() {
			e.value(v.Field(i))
		}
	default:
		e.small(ua.Encode(v.Interface()))
	}
}

func (e *encoder) slice(v reflect.Value) {
	e.length(v.Len(), v.IsNil())
	if v.Type().Elem().Kind() == reflect.Uint8 {
		put(e, v.Bytes())
		return
	}
	for i := range v.Len() {
		e.value(v.Index(i))
	}
}

func (e *encoder) pointer(v reflect.Value) {
	switch p := v.Interface().(type) {
	case *ua.Variant:
		e.variant(p)
	case *ua.DataValue:
		e.dataValue(p)
	case *ua.ExtensionObject:
		e.extensionObject(p)
	case ua.BinaryEncoder:
		e.small(p.Encode())
	default:
		if !v.IsNil() {
			e.value(v.Elem())
		}
	}
}

func (e *encoder) variant(v *ua.Variant) {
	switch v.Value().(type) {
	case string, []byte, []string:
		e.uint(uint64(v.EncodingMask()), 1)
		e.value(reflect.ValueOf(v.Value()))
	default:
		e.small(v.Encode())
	}
}

func (e *encoder) dataValue(v *ua.DataValue) {
	e.uint(uint64(v.EncodingMask), 1)
	if v.Has(ua.DataValueValue) {
		e.variant(v.Value)
	}
	rest := *v
	rest.EncodingMask &^= ua.DataValueValue
	encoded, err := rest.Encode()
	e.small(encoded[1:], err) // without its mask
}

func (e *encoder) extensionObject(v *ua.ExtensionObject) {
	if v == nil || v.EncodingMask == ua.ExtensionObjectEmpty {
		e.small(v.Encode())
		return
	}
	e.small(v.TypeID.Encode())
	e.uint(uint64(v.EncodingMask), 1)
	e.uint(0, 4) // the length, which is filled in below
	start := len(e.out)
	e.value(reflect.ValueOf(v.Value))
	if !e.measuring {
		binary.LittleEndian.PutUint32(e.out[start-4:], uint32(len(e.out)-start))
	}
}
