package opcua

import (
	"slices"
	"testing"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

func fieldOperand(namespace uint16, name string) *ua.SimpleAttributeOperand {
	return &ua.SimpleAttributeOperand{TypeDefinitionID: standard(id.BaseEventType).ua(), BrowsePath: []*ua.QualifiedName{Name{namespace, name}.ua()}, AttributeID: ua.AttributeIDValue}
}

func element(operator ua.FilterOperator, operands ...any) *ua.ContentFilterElement {
	e := &ua.ContentFilterElement{FilterOperator: operator}
	for _, operand := range operands {
		if literal, err := ua.NewVariant(operand); err == nil {
			operand = &ua.LiteralOperand{Value: literal}
		}
		e.FilterOperands = append(e.FilterOperands, ua.NewExtensionObject(operand))
	}
	return e
}

func resultOf(index uint32) *ua.ElementOperand { return &ua.ElementOperand{Index: index} }

func messagesWhere(where ...*ua.ContentFilterElement) *ua.ExtensionObject {
	return ua.NewExtensionObject(&ua.EventFilter{SelectClauses: []*ua.SimpleAttributeOperand{fieldOperand(0, "Message")}, WhereClause: &ua.ContentFilter{Elements: where}})
}

func TestEventFilters(t *testing.T) {
	type where = []*ua.ContentFilterElement
	severity, turnTime := fieldOperand(0, "Severity"), fieldOperand(2, "TurnTime")
	logType, turnType := ua.NewNumericNodeID(2, 1), ua.NewNumericNodeID(2, 2)
	slow := element(ua.FilterOperatorGreaterThan, turnTime, int32(3000))
	for _, test := range []struct {
		notifier string
		where    where
		want     string
	}{
		{"i=2253", nil, "#1 quick slow log elsewhere"},
		{pointID, nil, "#1 quick slow log"},
		{"i=2253", where{element(ua.FilterOperatorOfType, logType)}, "#1 quick slow log"},
		{"i=2253", where{element(ua.FilterOperatorOfType, turnType)}, "#1 quick slow"},
		{"i=2253", where{element(ua.FilterOperatorInList, fieldOperand(0, "EventType"), logType, standard(id.BaseEventType).ua())}, "#1 log elsewhere"},
		{"i=2253", where{element(ua.FilterOperatorEquals, fieldOperand(0, "SourceName"), "Machine")}, "#1 slow"},
		{"i=2253", where{element(ua.FilterOperatorGreaterThanOrEqual, severity, uint32(500))}, "#1 slow log"},
		{"i=2253", where{element(ua.FilterOperatorIsNull, turnTime)}, "#1 log elsewhere"},
		{"i=2253", where{element(ua.FilterOperatorNot, resultOf(1)), slow}, "#1 quick"}, // null is neither true nor false
		{"i=2253", where{element(ua.FilterOperatorOr, resultOf(1), resultOf(2)), slow, element(ua.FilterOperatorLessThan, severity, 100.0)}, "#1 slow elsewhere"},
		{"i=2253", where{element(ua.FilterOperatorAnd, resultOf(1), resultOf(2)), element(ua.FilterOperatorLessThanOrEqual, severity, 500.0), slow}, "#1 slow"},
	} {
		withRig(t, func(r *rig) {
			log := r.ns.AddEventType(1, "LogEventType", EventType{})
			turn := r.ns.AddEventType(2, "TurnEventType", log)
			took := AddField(turn, r.ns.Name("TurnTime"), Float)
			r.point.EnableEvents()
			r.monitor(r.subscribe(), attribute(test.notifier, ua.AttributeIDEventNotifier), ua.MonitoringParameters{Filter: messagesWhere(test.where...)})
			r.point.Emit(Event{Type: turn, Severity: 100, Message: "quick", Fields: []FieldValue{took.Is(1000)}})
			r.point.AddObject(r.ns.Name("Machine"), ObjectType{}).Emit(Event{Type: turn, Severity: 500, Message: "slow", Fields: []FieldValue{took.Is(5000)}})
			r.point.Emit(Event{Type: log, Severity: 900, Message: "log"})
			r.point.space.Objects().Emit(Event{Message: "elsewhere"})
			r.equal(r.next(), test.want)
		})
	}
}

func TestBadItems(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription, events, value := r.subscribe(), attribute("i=2253", ua.AttributeIDEventNotifier), attribute(counterID, ua.AttributeIDValue)
		for _, test := range []struct {
			what   *ua.ReadValueID
			filter *ua.ExtensionObject
			want   ua.StatusCode
		}{
			{events, nil, ua.StatusBadEventFilterInvalid},
			{events, messagesWhere(element(ua.FilterOperatorNot, resultOf(0))), ua.StatusBadEventFilterInvalid},
			{events, messagesWhere(element(ua.FilterOperatorNot, resultOf(1))), ua.StatusBadEventFilterInvalid},
			{events, messagesWhere(element(ua.FilterOperatorEquals, true)), ua.StatusBadEventFilterInvalid},
			{events, messagesWhere(element(ua.FilterOperatorLike, "a", "b")), ua.StatusBadEventFilterInvalid},
			{events, messagesWhere(slices.Repeat([]*ua.ContentFilterElement{element(ua.FilterOperatorNot, true)}, 33)...), ua.StatusBadMonitoredItemFilterUnsupported},
			{attribute(pointID, ua.AttributeIDEventNotifier), messagesWhere(), ua.StatusBadNotReadable},
			{attribute(pointID, ua.AttributeIDValue), nil, ua.StatusBadAttributeIDInvalid},
			{attribute("ns=1;s=Signal", ua.AttributeIDValue), nil, ua.StatusBadNodeIDUnknown},
			{value, ua.NewExtensionObject(&ua.DataChangeFilter{Trigger: ua.DataChangeTriggerStatusValue, DeadbandType: 1}), ua.StatusBadMonitoredItemFilterUnsupported},
			{value, ua.NewExtensionObject(&ua.DataChangeFilter{Trigger: ua.DataChangeTriggerStatusValue}), ua.StatusOK},
		} {
			r.equal(r.monitor(subscription, test.what, ua.MonitoringParameters{Filter: test.filter}).StatusCode, test.want)
		}
	})
}

func TestEventOverflowAndOrderWithChanges(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription, _ := r.watchCounter(10, true)
		r.monitor(subscription, attribute("i=2253", ua.AttributeIDEventNotifier), ua.MonitoringParameters{Filter: messagesWhere(), QueueSize: 2, DiscardOldest: true})
		for i, message := range []string{"a", "b", "c"} {
			r.point.Emit(Event{Message: message})
			r.count(uint32(i + 1))
		}
		r.equal(r.next(), "#2 1 Events were dropped because the queue was full b")
		r.equal(r.next(), "#3 2 c")
		r.equal(r.next(), "#4 3")
	})
}
