package sdi

import (
	"fmt"

	"example.org/pointhost/host"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sdi/model"
)

// The severities of events, in the bands of OPC 10000-5.
const (
	routine  = 100
	notable  = 500
	critical = 900
)

type events struct {
	subsystem, turn, pdi opcua.EventType

	commanded    opcua.Field[model.Commanded]
	failure      opcua.Field[model.TurnFailure]
	reached      opcua.Field[bool]
	turnTime     opcua.Field[float32]
	notification opcua.Field[model.PDINotification]
	pdiError     opcua.Field[model.PDIError]
}

func addEvents(t *types) events {
	log := t.ns.AddAbstractEventType(1216, "LogEventType", opcua.EventType{})
	subsystem := t.ns.AddEventType(1217, "LogEventSubsystemType", log)
	turn := t.ns.AddEventType(1123, "PointTurnEventType", subsystem)
	pdi := t.ns.AddEventType(1253, "LogEventInterfacePdiEventType", t.ns.AddEventType(1219, "LogEventInterfaceType", log))
	return events{
		subsystem: subsystem, turn: turn, pdi: pdi,
		commanded:    opcua.AddField(turn, t.name(model.CommandedPosition), enum[model.Commanded](t)),
		failure:      opcua.AddField(turn, t.name(model.FailureReason), enum[model.TurnFailure](t)),
		reached:      opcua.AddField(turn, t.name(model.IsEndPositionReached), opcua.Boolean),
		turnTime:     opcua.AddField(turn, t.name(model.TurnTime), opcua.Float),
		notification: opcua.AddField(pdi, t.name(model.EventNotification), enum[model.PDINotification](t)),
		pdiError:     opcua.AddField(pdi, t.name(model.Error), enum[model.PDIError](t)),
	}
}

// Turned emits a turn event (P_UC3.3).
func (m *Model) Turned(t *host.Turn) {
	e, reached, millis := &m.events, t.Outcome == host.TurnReached, (t.End-t.Start).Seconds()*1000
	m.point.Emit(opcua.Event{
		Type: e.turn, Severity: choose[uint16](reached, routine, notable),
		Message: model.TurnMessage(t.Side, t.Outcome, t.End-t.Start),
		Fields: []opcua.FieldValue{
			e.commanded.Is(model.CommandedOf(t.Side)), e.failure.Is(model.FailureOf(t.Outcome)), e.reached.Is(reached), e.turnTime.Is(float32(millis)),
		},
	})
}

// PDIEnded emits a PDI event (P_UC3.2). It has an Error only if the point itself found one.
func (m *Model) PDIEnded(ending sci.Ending) {
	e := &m.events
	event := opcua.Event{Type: e.pdi, Severity: routine}
	switch {
	case ending.Released:
		event.Message, event.Fields = "PDI released for maintenance", []opcua.FieldValue{e.notification.Is(model.ReleaseForMaintenance)}
	case ending.Fault != sci.NoFault:
		event.Message, event.Severity = fmt.Sprintf("PDI reset by the point: %v (%v)", ending.Reason, ending.Fault), critical
		event.Fields = []opcua.FieldValue{e.notification.Is(resetFor(ending.Reason)), e.pdiError.Is(pdiErrorOf(ending.Fault))}
	default:
		event.Message, event.Severity = fmt.Sprint("PDI closed by the interlocking: ", ending.Reason), choose[uint16](ending.Reason == sci.NormalClose, routine, notable)
		event.Fields = []opcua.FieldValue{e.notification.Is(closedFor(ending.Reason))}
	}
	m.link.pdi.Emit(event)
}

// Failed emits the cause for which the outputs were switched off.
func (m *Model) Failed(cause error) {
	m.point.Emit(opcua.Event{Type: m.events.subsystem, Severity: critical, Message: model.FaultMessage(cause.Error())})
}

// Updated emits what became of a preload or an activation.
func (m *Model) Updated(message string, succeeded bool) {
	m.point.Emit(opcua.Event{Type: m.events.subsystem, Severity: choose[uint16](succeeded, routine, notable), Message: message})
}
