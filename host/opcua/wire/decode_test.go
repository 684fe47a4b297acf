package wire

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// samples is in the order of the decoders of FuzzDecode.
func samples() []any {
	when := time.Date(2024, 8, 7, 12, 0, 0, 1200, time.UTC)
	value := &ua.DataValue{Value: ua.MustVariant(int32(-2)), Status: Overflow, SourceTimestamp: when, ServerTimestamp: when, ServerPicoseconds: 3}
	value.UpdateMask()
	info := &ua.DiagnosticInfo{SymbolicID: 1, Locale: 2, AdditionalInfo: "why", InnerDiagnosticInfo: new(ua.DiagnosticInfo)}
	info.UpdateMask()
	guid, name := "72962B91-FA75-4AE6-8D28-B404DC7DAF63", &ua.QualifiedName{NamespaceIndex: 2, Name: "Point"}
	var variants []*ua.Variant
	for _, v := range []any{
		nil, true, int8(-1), uint8(2), int16(-3), uint16(4), int32(-5), uint32(6), int64(-7), uint64(8), float32(1.5), -2.5, "水Boy", when,
		ua.NewGUID(guid), []byte{1, 2}, ua.XMLElement("<a/>"), ua.NewGUIDNodeID(4, guid), ua.NewExpandedNodeID(ua.NewNumericNodeID(1, 70000), "urn:x", 2),
		ua.StatusBadTimeout, name, ua.NewLocalizedTextWithLocale("left", "en"), value, info, []string{"a", "b"}, []uint16{}, ua.ByteArray{9},
		[]*ua.Variant{ua.MustVariant(true)},
	} {
		variants = append(variants, ua.MustVariant(v))
	}
	request, response := RequestHeader(ua.NewByteStringNodeID(0, []byte("token")), 1), ResponseHeader(1)
	operand := &ua.SimpleAttributeOperand{TypeDefinitionID: ua.NewFourByteNodeID(0, 2041), BrowsePath: []*ua.QualifiedName{name}}
	filter := &ua.EventFilter{SelectClauses: []*ua.SimpleAttributeOperand{operand}, WhereClause: &ua.ContentFilter{Elements: []*ua.ContentFilterElement{
		{FilterOperands: []*ua.ExtensionObject{ua.NewExtensionObject(operand), ua.NewExtensionObject(&ua.LiteralOperand{Value: variants[1]})}},
	}}}
	return []any{
		&ua.CallRequest{RequestHeader: request, MethodsToCall: []*ua.CallMethodRequest{{ObjectID: ua.NewTwoByteNodeID(85), MethodID: ua.NewStringNodeID(1, "Open"), InputArguments: variants}}},
		&ua.PublishResponse{ResponseHeader: response, AvailableSequenceNumbers: []uint32{1}, NotificationMessage: &ua.NotificationMessage{NotificationData: []*ua.ExtensionObject{
			ua.NewExtensionObject(&ua.DataChangeNotification{MonitoredItems: []*ua.MonitoredItemNotification{{ClientHandle: 1, Value: value}}}),
		}}},
		&ua.CreateMonitoredItemsRequest{RequestHeader: request, ItemsToCreate: []*ua.MonitoredItemCreateRequest{{
			ItemToMonitor: &ua.ReadValueID{NodeID: ua.NewTwoByteNodeID(1), DataEncoding: name}, RequestedParameters: &ua.MonitoringParameters{Filter: ua.NewExtensionObject(filter)},
		}}},
	}
}

func agrees[T any](t *testing.T, sample any) {
	fields := must(ua.Encode(sample))
	var ours, theirs T
	must(ua.Decode(fields, &theirs))
	if err := Decode(fields, &ours); err != nil || !reflect.DeepEqual(ours, theirs) {
		t.Errorf("%T is not what gopcua decodes: %v", sample, err)
	}
	for cut := range fields {
		if err := Decode(fields[:cut], new(T)); !errors.Is(err, ua.StatusBadDecodingError) {
			t.Fatalf("%T cut to %d bytes: got %v", sample, cut, err)
		}
	}
}

func TestDecodeAgreesWithGopcua(t *testing.T) {
	all := samples()
	agrees[ua.CallRequest](t, all[0])
	agrees[ua.PublishResponse](t, all[1])
	agrees[ua.CreateMonitoredItemsRequest](t, all[2])
}

func TestDecodeIsBounded(t *testing.T) {
	array := func(kind ua.TypeID, n int, element ...byte) []byte {
		return append(binary.LittleEndian.AppendUint32([]byte{0x80 | byte(kind)}, uint32(n)), bytes.Repeat(element, n)...)
	}
	malformed, tooMuch := ua.StatusBadDecodingError, ua.StatusBadEncodingLimitsExceeded
	for name, test := range map[string]struct {
		variant []byte
		want    error
	}{
		"claimed array":      {must(hex.DecodeString("8cffffff7f")), malformed},
		"claimed string":     {must(hex.DecodeString("0cffffff7f")), malformed},
		"claimed dimensions": {must(hex.DecodeString("c600000000ffffff7f")), malformed},
		"huge dimensions":    {must(hex.DecodeString("c60000000002000000ffffff7fffffff7f")), nil},
		"negative length":    {must(hex.DecodeString("8600000080")), nil},
		"unknown type":       {[]byte{26}, malformed},
		"nested variants":    {bytes.Repeat([]byte{24}, 1<<20), tooMuch},
		"nested data values": {bytes.Repeat([]byte{23, 1}, 1<<19), tooMuch},
		"nested diagnostics": {slices.Concat([]byte{25}, bytes.Repeat([]byte{0x40}, 1<<20)), tooMuch},
		"longest array":      {array(ua.TypeIDBoolean, MaxArrayLength, 1), nil},
		"too long an array":  {array(ua.TypeIDBoolean, MaxArrayLength+1, 1), tooMuch},
		"many empty values":  {array(ua.TypeIDDataValue, MaxArrayLength, 0), tooMuch},
		"arrays of arrays":   {array(ua.TypeIDVariant, 30, array(ua.TypeIDVariant, 30_000, 0)...), tooMuch},
	} {
		var err error
		size := allocated(func() { err = Decode(test.variant, new(ua.Variant)) })
		if !errors.Is(err, test.want) || size > 4*MaxDecodedSize {
			t.Errorf("%s: got %v after allocating %d bytes, want %v", name, err, size, test.want)
		}
	}
}

func TestAddress(t *testing.T) {
	for text, want := range map[string]string{
		"w1": "w1:4840", "w1:1": "w1:1", ":4841": ":4841", "[::1]": "[::1]:4840", "OPC.TCP://[::1]:5/path": "[::1]:5", "opc.tcp://w1/": "w1:4840",
		"": "", "http://w1": "", "w1:65536": "", "w1:port": "", "::1": "", "w 1": "",
	} {
		if got, err := Address(text); got != want || (err != nil) != (want == "") {
			t.Errorf("%q: got %q and %v, want %q", text, got, err, want)
		}
	}
}
