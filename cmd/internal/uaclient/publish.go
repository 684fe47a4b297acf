package uaclient

import (
	"context"
	"errors"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// publish keeps Publish requests with the server while there are subscriptions. A server answers them in order.
func (c *Client) publish() {
	var (
		inFlight []promise
		acks     []*ua.SubscriptionAcknowledgement
	)
	for {
		wanted, done := c.wantsPublishing(len(inFlight))
		if done {
			return
		}
		for ; wanted && len(inFlight) < publishInFlight; acks = nil {
			inFlight = append(inFlight, c.send(&ua.PublishRequest{SubscriptionAcknowledgements: acks}))
		}
		r, err := await[ua.PublishResponse](context.Background(), inFlight[0])
		switch inFlight = inFlight[1:]; {
		case err == nil:
			if len(r.NotificationMessage.NotificationData) > 0 {
				acks = append(acks, &ua.SubscriptionAcknowledgement{SubscriptionID: r.SubscriptionID, SequenceNumber: r.NotificationMessage.SequenceNumber})
				c.deliver(r.SubscriptionID, r.NotificationMessage)
			}
		case errors.Is(err, ErrDisconnected):
			c.endSubscriptions()
		case errors.Is(err, ua.StatusBadNoSubscription), errors.Is(err, ua.StatusBadTimeout), errors.Is(err, ua.StatusBadSessionClosed), errors.Is(err, ua.StatusBadSessionIDInvalid):
			c.after(retryPause) // these pass, or the connection is about to end
		default:
			c.fail(err)
		}
	}
}

func (c *Client) wantsPublishing(inFlight int) (wanted, done bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	wanted = len(c.subscriptions) > 0
	c.publishing = wanted || inFlight > 0
	return wanted, !c.publishing
}

func (c *Client) endSubscriptions() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.subscriptions {
		s.end(c.Err())
	}
	clear(c.subscriptions)
}

func (c *Client) deliver(subscriptionID uint32, message *ua.NotificationMessage) {
	c.mu.Lock()
	s := c.subscriptions[subscriptionID]
	c.mu.Unlock()
	if s == nil {
		return
	}
	s.lost = s.lost || message.SequenceNumber != max(s.sequence+1, 1)
	s.sequence = message.SequenceNumber
	for _, data := range message.NotificationData {
		switch list := data.Value.(type) {
		case *ua.DataChangeNotification:
			for _, change := range list.MonitoredItems {
				if it, ok := s.item(change.ClientHandle); ok {
					s.put(Notification{Node: it.node, Value: valueOf(it.node, change.Value), Lost: change.Value.Status&wire.Overflow == wire.Overflow})
				}
			}
		case *ua.EventNotificationList:
			for _, event := range list.Events {
				s.putEvent(event)
			}
		case *ua.StatusChangeNotification:
			s.end(wire.Errorf(list.Status, "the server ended the subscription"))
			c.mu.Lock()
			delete(c.subscriptions, s.id)
			c.mu.Unlock()
		}
	}
}

func (s *Subscription) item(handle uint32) (item, bool) {
	s.client.mu.Lock()
	defer s.client.mu.Unlock()
	it, ok := s.items[handle]
	return it, ok
}

// put waits for the reader, which leaves it to the server's queues to overflow and say so.
func (s *Subscription) put(n Notification) {
	n.Lost, s.lost = n.Lost || s.lost, false
	select {
	case s.queue <- n:
	case <-s.ctx.Done():
	}
}

func (s *Subscription) putEvent(list *ua.EventFieldList) {
	it, ok := s.item(list.ClientHandle)
	v := list.EventFields
	if !ok || len(v) != len(standardFields)+len(it.fields) {
		return
	}
	e := &Event{Fields: map[string]any{}}
	e.Type, _ = v[0].Value().(*ua.NodeID)
	e.Source, _ = v[1].Value().(*ua.NodeID)
	e.Time, _ = v[2].Value().(time.Time)
	e.Severity, _ = v[3].Value().(uint16)
	if text, ok := v[4].Value().(*ua.LocalizedText); ok {
		e.Message = text.Text
	}
	if e.Type.Equal(ua.NewNumericNodeID(0, id.EventQueueOverflowEventType)) {
		s.lost = true
		return
	}
	for i, name := range it.fields {
		if value := v[len(standardFields)+i].Value(); value != nil {
			e.Fields[name.Name] = value
		}
	}
	s.put(Notification{Node: it.node, Event: e})
}
