package opcua

import (
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

func (r *request) read(q *ua.ReadRequest) (ua.Response, error) {
	if q.MaxAge < 0 {
		return nil, ua.StatusBadMaxAgeInvalid
	}
	if q.TimestampsToReturn > ua.TimestampsToReturnNeither {
		return nil, ua.StatusBadTimestampsToReturnInvalid
	}
	if err := r.memory.take(min(len(q.NodesToRead), maxOperations) * valueSize); err != nil {
		return nil, err
	}
	space, now := r.server.space, time.Now()
	results, err := each(q.NodesToRead, maxOperations, func(what *ua.ReadValueID) *ua.DataValue {
		_, s, status := space.readAttribute(what, r.peer.Role)
		if status != ua.StatusOK {
			return &ua.DataValue{EncodingMask: ua.DataValueStatusCode, Status: status}
		}
		return s.within(what.IndexRange).dataValue(q.TimestampsToReturn, now, 0)
	})
	return &ua.ReadResponse{Results: results}, err
}

// dataValue converts a sample that the server learned of at the given time.
func (s sample) dataValue(stamps ua.TimestampsToReturn, learned time.Time, flags ua.StatusCode) *ua.DataValue {
	v := &ua.DataValue{Status: s.status | flags}
	if s.status == ua.StatusOK {
		v.Value = ua.MustVariant(s.value)
	}
	if stamps == ua.TimestampsToReturnSource || stamps == ua.TimestampsToReturnBoth {
		v.SourceTimestamp = s.time
	}
	if stamps == ua.TimestampsToReturnServer || stamps == ua.TimestampsToReturnBoth {
		v.ServerTimestamp = learned
	}
	v.UpdateMask()
	return v
}

func (s *Space) readAttribute(what *ua.ReadValueID, role Role) (*node, sample, ua.StatusCode) {
	n := s.find(idOf(what.NodeID))
	switch encoding := what.DataEncoding.Name; {
	case n == nil:
		return nil, sample{}, ua.StatusBadNodeIDUnknown
	case what.IndexRange != "" && parseRanges(what.IndexRange) == nil:
		return n, sample{}, ua.StatusBadIndexRangeInvalid
	case encoding != "" && encoding != "Default Binary":
		return n, sample{}, ua.StatusBadDataEncodingUnsupported
	case what.AttributeID == ua.AttributeIDValue && n.forRole != nil:
		return n, sample{value: n.forRole(role), time: time.Now()}, ua.StatusOK
	case what.AttributeID == ua.AttributeIDValue && n.class == ua.NodeClassVariable:
		return n, s.feed.read(n), ua.StatusOK
	}
	s.mu.RLock()
	defer s.mu.RUnlock()
	value := n.attribute(what.AttributeID, role)
	if value == nil {
		return n, sample{}, ua.StatusBadAttributeIDInvalid
	}
	return n, sample{value: value}, ua.StatusOK
}

// attribute returns nil if the node does not have it.
func (n *node) attribute(which ua.AttributeID, role Role) any {
	switch which {
	case ua.AttributeIDNodeID:
		return n.id.ua()
	case ua.AttributeIDNodeClass:
		return int32(n.class)
	case ua.AttributeIDBrowseName:
		return n.name.ua()
	case ua.AttributeIDDisplayName:
		return ua.NewLocalizedText(n.name.text)
	case ua.AttributeIDDescription:
		return new(ua.LocalizedText)
	case ua.AttributeIDWriteMask, ua.AttributeIDUserWriteMask:
		return uint32(0)
	default:
		return n.classAttribute(which, role)
	}
}

func (n *node) classAttribute(which ua.AttributeID, role Role) any {
	switch n.class {
	case ua.NodeClassObject:
		if which == ua.AttributeIDEventNotifier && n.notifier {
			return uint8(ua.EventNotifierTypeSubscribeToEvents)
		} else if which == ua.AttributeIDEventNotifier {
			return uint8(0)
		}
	case ua.NodeClassMethod:
		if which == ua.AttributeIDExecutable || which == ua.AttributeIDUserExecutable {
			return n.method.Handle != nil && (which == ua.AttributeIDExecutable || role >= n.method.Role)
		}
	case ua.NodeClassVariable:
		return n.variableAttribute(which)
	default:
		return n.typeAttribute(which)
	}
	return nil
}

func (n *node) variableAttribute(which ua.AttributeID) any {
	switch which {
	case ua.AttributeIDDataType:
		return n.dataType.ua()
	case ua.AttributeIDValueRank:
		return valueRank(n.array)
	case ua.AttributeIDArrayDimensions:
		if n.array {
			return []uint32{0}
		}
		return []uint32(nil)
	case ua.AttributeIDAccessLevel, ua.AttributeIDUserAccessLevel:
		return uint8(ua.AccessLevelTypeCurrentRead)
	case ua.AttributeIDMinimumSamplingInterval:
		if n.compute != nil {
			return inMilliseconds(minSamplingInterval)
		}
		return 0.0
	case ua.AttributeIDHistorizing:
		return false
	default:
		return nil
	}
}

func (n *node) typeAttribute(which ua.AttributeID) any {
	const anyRank = int32(-2)
	switch {
	case which == ua.AttributeIDIsAbstract:
		return n.abstract
	case which == ua.AttributeIDSymmetric && n.class == ua.NodeClassReferenceType:
		return n.inverseName == ""
	case which == ua.AttributeIDInverseName && n.class == ua.NodeClassReferenceType:
		return ua.NewLocalizedText(n.inverseName)
	case which == ua.AttributeIDDataType && n.class == ua.NodeClassVariableType:
		return standard(id.BaseDataType).ua()
	case which == ua.AttributeIDValueRank && n.class == ua.NodeClassVariableType:
		return anyRank
	case which == ua.AttributeIDDataTypeDefinition && n.enumNames != nil:
		return n.enumDefinition
	default:
		return nil
	}
}

// enumerate makes the node an enumeration, whose definition all answers share.
func (n *node) enumerate(names ...string) *node {
	definition := new(ua.EnumDefinition)
	for i, name := range names {
		definition.Fields = append(definition.Fields, &ua.EnumField{Value: int64(i), Name: name, DisplayName: ua.NewLocalizedText(name), Description: new(ua.LocalizedText)})
	}
	n.enumNames, n.enumDefinition = slices.Clone(names), ua.NewExtensionObject(definition)
	return n
}
