package codec

import (
	"reflect"
	"time"

	"github.com/gopcua/opcua/ua"
)

// builtIn decodes the types that are not a plain row of fields (OPC 10000-6, 5.2.2), and reports whether it is given one.
func (d *decoder) builtIn(into any) bool {
	switch v := into.(type) {
	case *ua.NodeID:
		*v = *d.nodeID(d.uint8())
	case *ua.ExpandedNodeID:
		*v = *d.expandedNodeID()
	case *ua.GUID:
		*v = ua.GUID{Data1: d.uint32(), Data2: d.uint16(), Data3: d.uint16(), Data4: d.take(8)}
	case *ua.LocalizedText:
		v.EncodingMask = d.uint8()
		v.Locale = optional[string](d, v.Has(ua.LocalizedTextLocale))
		v.Text = optional[string](d, v.Has(ua.LocalizedTextText))
	case *ua.Variant:
		nested(d, (*decoder).variant, v)
	case *ua.DataValue:
		nested(d, (*decoder).dataValue, v)
	case *ua.ExtensionObject:
		nested(d, (*decoder).extensionObject, v)
	case *ua.DiagnosticInfo:
		nested(d, (*decoder).diagnosticInfo, v)
	default:
		return false
	}
	return true
}

func nested[T any](d *decoder, decode func(*decoder, *T), v *T) {
	if d.depth++; d.depth > MaxNesting {
		d.fail(ua.StatusBadEncodingLimitsExceeded, "values are nested too deeply")
		return
	}
	decode(d, v)
	d.depth--
}

func optional[T any](d *decoder, present bool) (value T) {
	if present {
		return read[T](d)
	}
	return value
}

func (d *decoder) nodeID(form uint8) *ua.NodeID {
	switch ua.NodeIDType(form) {
	case ua.NodeIDTypeTwoByte:
		return ua.NewTwoByteNodeID(d.uint8())
	case ua.NodeIDTypeFourByte:
		return ua.NewFourByteNodeID(d.uint8(), d.uint16())
	case ua.NodeIDTypeNumeric:
		return ua.NewNumericNodeID(d.uint16(), d.uint32())
	case ua.NodeIDTypeString:
		return ua.NewStringNodeID(d.uint16(), d.string())
	case ua.NodeIDTypeByteString:
		return ua.NewByteStringNodeID(d.uint16(), d.bytes())
	case ua.NodeIDTypeGUID:
		namespace, guid := d.uint16(), read[ua.GUID](d)
		if d.err == nil {
			return ua.NewGUIDNodeID(namespace, guid.String())
		}
	default:
		d.fail(ua.StatusBadDecodingError, "a NodeId has an unknown form")
	}
	return new(ua.NodeID)
}

func (d *decoder) expandedNodeID() *ua.ExpandedNodeID {
	const hasURI, hasServer = 0x80, 0x40
	form := d.uint8()
	node := d.nodeID(form &^ (hasURI | hasServer))
	return ua.NewExpandedNodeID(node, optional[string](d, form&hasURI != 0), optional[uint32](d, form&hasServer != 0))
}

var variantTypes = [...]reflect.Type{
	ua.TypeIDBoolean:         reflect.TypeFor[bool](),
	ua.TypeIDSByte:           reflect.TypeFor[int8](),
	ua.TypeIDByte:            reflect.TypeFor[uint8](),
	ua.TypeIDInt16:           reflect.TypeFor[int16](),
	ua.TypeIDUint16:          reflect.TypeFor[uint16](),
	ua.TypeIDInt32:           reflect.TypeFor[int32](),
	ua.TypeIDUint32:          reflect.TypeFor[uint32](),
	ua.TypeIDInt64:           reflect.TypeFor[int64](),
	ua.TypeIDUint64:          reflect.TypeFor[uint64](),
	ua.TypeIDFloat:           reflect.TypeFor[float32](),
	ua.TypeIDDouble:          reflect.TypeFor[float64](),
	ua.TypeIDString:          reflect.TypeFor[string](),
	ua.TypeIDDateTime:        reflect.TypeFor[time.Time](),
	ua.TypeIDGUID:            reflect.TypeFor[*ua.GUID](),
	ua.TypeIDByteString:      reflect.TypeFor[[]byte](),
	ua.TypeIDXMLElement:      reflect.TypeFor[ua.XMLElement](),
	ua.TypeIDNodeID:          reflect.TypeFor[*ua.NodeID](),
	ua.TypeIDExpandedNodeID:  reflect.TypeFor[*ua.ExpandedNodeID](),
	ua.TypeIDStatusCode:      reflect.TypeFor[ua.StatusCode](),
	ua.TypeIDQualifiedName:   reflect.TypeFor[*ua.QualifiedName](),
	ua.TypeIDLocalizedText:   reflect.TypeFor[*ua.LocalizedText](),
	ua.TypeIDExtensionObject: reflect.TypeFor[*ua.ExtensionObject](),
	ua.TypeIDDataValue:       reflect.TypeFor[*ua.DataValue](),
	ua.TypeIDVariant:         reflect.TypeFor[*ua.Variant](),
	ua.TypeIDDiagnosticInfo:  reflect.TypeFor[*ua.DiagnosticInfo](),
}

// variant gives a matrix as the flat array of its elements. An array of byte strings, which ua.Variant cannot hold, becomes null.
func (d *decoder) variant(v *ua.Variant) {
	mask := d.uint8()
	kind, array := ua.TypeID(mask&0x3f), mask&ua.VariantArrayValues != 0
	if int(kind) >= len(variantTypes) {
		d.fail(ua.StatusBadDecodingError, "a Variant has an unknown type")
	}
	if kind == ua.TypeIDNull || d.err != nil {
		return
	}
	typ := variantTypes[kind]
	if array && kind == ua.TypeIDByte {
		typ = reflect.TypeFor[ua.ByteArray]()
	} else if array {
		typ = reflect.SliceOf(typ)
	}
	value := reflect.New(typ).Elem()
	d.value(value)
	optional[[]int32](d, array && mask&ua.VariantArrayDimensions != 0)
	if !d.spend(int(typ.Size())) || array && kind == ua.TypeIDByteString {
		return
	}
	if made, err := ua.NewVariant(value.Interface()); err == nil {
		*v = *made
	}
}

func (d *decoder) dataValue(v *ua.DataValue) {
	v.EncodingMask = d.uint8()
	if v.Value = optional[*ua.Variant](d, v.Has(ua.DataValueValue)); v.Value == nil && d.spend(int(reflect.TypeFor[ua.Variant]().Size())) {
		v.Value = new(ua.Variant)
	}
	v.Status = optional[ua.StatusCode](d, v.Has(ua.DataValueStatusCode))
	v.SourceTimestamp = optional[time.Time](d, v.Has(ua.DataValueSourceTimestamp))
	v.SourcePicoseconds = optional[uint16](d, v.Has(ua.DataValueSourcePicoseconds))
	v.ServerTimestamp = optional[time.Time](d, v.Has(ua.DataValueServerTimestamp))
	v.ServerPicoseconds = optional[uint16](d, v.Has(ua.DataValueServerPicoseconds))
}

func (d *decoder) extensionObject(v *ua.ExtensionObject) {
	v.TypeID, v.EncodingMask = &ua.ExpandedNodeID{NodeID: read[*ua.NodeID](d)}, d.uint8()
	if !d.spend(int(reflect.TypeFor[ua.ExpandedNodeID]().Size())) || v.EncodingMask == ua.ExtensionObjectEmpty {
		return
	}
	body := d.bytes()
	typ := extensions[v.TypeID.NodeID.IntID()]
	if typ == nil || v.TypeID.NodeID.Namespace() != 0 || v.EncodingMask != ua.ExtensionObjectBinary || d.err != nil {
		v.EncodingMask = ua.ExtensionObjectEmpty
		return
	}
	after, value := d.rest, reflect.New(typ).Elem()
	d.rest = body
	if d.value(value); d.err == nil {
		v.Value, d.rest = value.Interface(), after
	}
}

func (d *decoder) diagnosticInfo(v *ua.DiagnosticInfo) {
	v.EncodingMask = d.uint8()
	v.SymbolicID = optional[int32](d, v.Has(ua.DiagnosticInfoSymbolicID))
	v.NamespaceURI = optional[int32](d, v.Has(ua.DiagnosticInfoNamespaceURI))
	v.Locale = optional[int32](d, v.Has(ua.DiagnosticInfoLocale))
	v.LocalizedText = optional[int32](d, v.Has(ua.DiagnosticInfoLocalizedText))
	v.AdditionalInfo = optional[string](d, v.Has(ua.DiagnosticInfoAdditionalInfo))
	v.InnerStatusCode = optional[ua.StatusCode](d, v.Has(ua.DiagnosticInfoInnerStatusCode))
	v.InnerDiagnosticInfo = optional[*ua.DiagnosticInfo](d, v.Has(ua.DiagnosticInfoInnerDiagnosticInfo))
}
