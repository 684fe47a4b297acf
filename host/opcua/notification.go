package opcua

import (
	"cmp"
	"slices"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/internal/codec"
	"example.org/pointhost/host/opcua/wire"
)

// compose makes the next message of a subscription, a keep-alive if there is nothing to say, and counts its values.
func (p *publisher) compose(s *subscription, maxSize int) (message *ua.NotificationMessage, values int) {
	message = &ua.NotificationMessage{SequenceNumber: max(s.sequence+1, 1), PublishTime: time.Now()}
	if s.expired {
		message.NotificationData = []*ua.ExtensionObject{ua.NewExtensionObject(&ua.StatusChangeNotification{Status: ua.StatusBadTimeout, DiagnosticInfo: new(ua.DiagnosticInfo)})}
	}
	if !s.enabled {
		return message, 0
	}
	if len(s.backlog) == 0 {
		queues, reserved := p.feed.take(s.reporting)
		s.backlog, s.reserved = slices.Concat(queues...), reserved
		slices.SortFunc(s.backlog, func(a, b notice) int { return cmp.Compare(a.order, b.order) })
	}
	const overhead = 512 // of a PublishResponse around its message
	for limit := s.batch; len(s.backlog) > 0; {
		var used int
		message.NotificationData, used, values = convert(s.backlog[:min(limit, len(s.backlog))])
		if size, err := codec.Size(message); used > 1 && (err != nil || size+overhead > int64(maxSize)) {
			limit = used / 2
			continue
		}
		clear(s.backlog[:used]) // or they would keep items that are deleted
		s.backlog = s.backlog[used:]
		break
	}
	if len(s.backlog) == 0 {
		p.dropBacklog(s)
	}
	return message, values
}

// convert takes as many notices as fit into one message. That holds one list of
// changes and one of events at most, so it ends where a third would have to start.
func convert(notices []notice) (data []*ua.ExtensionObject, used, values int) {
	var (
		changes *ua.DataChangeNotification
		events  *ua.EventNotificationList
	)
	for ; used < len(notices) && values < maxValuesPerMessage; used++ {
		n := notices[used]
		if isEvent := n.event != nil; used == 0 || isEvent != (notices[used-1].event != nil) {
			switch {
			case len(data) == 2:
				return data, used, values
			case isEvent:
				events = new(ua.EventNotificationList)
				data = append(data, ua.NewExtensionObject(events))
			default:
				changes = new(ua.DataChangeNotification)
				data = append(data, ua.NewExtensionObject(changes))
			}
		}
		it := n.monitor.item
		if n.event == nil {
			changes.MonitoredItems = append(changes.MonitoredItems, it.change(n))
			values++
			continue
		}
		if n.overflow {
			events.Events = append(events.Events, it.report(overflowEvent()))
		}
		events.Events = append(events.Events, it.report(n.event))
		values += len(it.fields)
	}
	return data, used, values
}

func (it *item) change(n notice) *ua.MonitoredItemNotification {
	var flags ua.StatusCode
	if n.overflow {
		flags = wire.Overflow
	}
	return &ua.MonitoredItemNotification{ClientHandle: it.handle, Value: n.sample.within(it.what.IndexRange).dataValue(it.stamps, n.sample.time, flags)}
}

func (it *item) report(e *event) *ua.EventFieldList {
	list := &ua.EventFieldList{ClientHandle: it.handle, EventFields: make([]*ua.Variant, len(it.fields))}
	for i, field := range it.fields {
		list.EventFields[i] = ua.MustVariant(field.of(e))
	}
	return list
}

// overflowEvent stands in for events that were dropped. It passes every filter (OPC 10000-4, 5.12.1.5).
func overflowEvent() *event {
	typ := EventType{node: &node{id: standard(id.EventQueueOverflowEventType)}}
	source := &node{id: standard(id.Server), name: Name{text: "Internal/EventQueueOverflow"}}
	return newEvent(Event{Type: typ, Severity: 500, Message: "Events were dropped because the queue was full"}, source)
}
