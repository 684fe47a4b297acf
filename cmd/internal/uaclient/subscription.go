package uaclient

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

const (
	queueSize       = 4096 // that the server is asked to keep for each item
	publishInFlight = 3
	retryPause      = 20 * time.Millisecond
)

var errUnsubscribed = errors.New("the subscription is closed")

// Notification is a change of a variable, or an event.
type Notification struct {
	Node  *ua.NodeID // as it was given to Monitor or MonitorEvents
	Value Value
	Event *Event // nil for a change
	Lost  bool   // the server dropped notifications just before this one, because they were not fetched
}

// Event is an event with its standard fields.
type Event struct {
	Type     *ua.NodeID
	Source   *ua.NodeID
	Time     time.Time
	Severity uint16
	Message  string
	Fields   map[string]any // those that were asked for and that the event has, by name
}

var standardFields = []string{"EventType", "SourceNode", "Time", "Severity", "Message"}

// Subscription delivers the changes and events of its items in the order in which they happened.
// One that is not read holds up the client's other subscriptions.
type Subscription struct {
	client *Client
	id     uint32
	items  map[uint32]item // by handle; guarded by client.mu
	queue  chan Notification
	ctx    context.Context
	end    context.CancelCauseFunc

	// Used by the goroutine that publishes.
	sequence uint32
	lost     bool
}

type item struct {
	node   *ua.NodeID
	fields []*ua.QualifiedName // of events, after the standard ones
}

// Subscribe starts a subscription with no items.
func (c *Client) Subscribe(ctx context.Context) (*Subscription, error) {
	// A message at most every 10 ms and at least every 30 s; the subscription outlasts an hour of neglect.
	r, err := Do[ua.CreateSubscriptionResponse](ctx, c, &ua.CreateSubscriptionRequest{
		RequestedPublishingInterval: 10, RequestedMaxKeepAliveCount: 3000, RequestedLifetimeCount: 360_000, PublishingEnabled: true,
	})
	if err != nil {
		return nil, err
	}
	s := &Subscription{client: c, id: r.SubscriptionID, items: map[uint32]item{}, queue: make(chan Notification, 256)}
	s.ctx, s.end = context.WithCancelCause(context.Background())
	c.mu.Lock()
	defer c.mu.Unlock()
	c.subscriptions[s.id] = s
	if !c.publishing {
		c.publishing = true
		go c.publish()
	}
	return s, nil
}

// Monitor adds variables. Each first reports its present value.
func (s *Subscription) Monitor(ctx context.Context, nodes ...*ua.NodeID) error {
	return s.StartMonitor(nodes...)(ctx)
}

// StartMonitor sends the request of Monitor, so that others can share its round trip.
func (s *Subscription) StartMonitor(nodes ...*ua.NodeID) (wait func(context.Context) error) {
	requests := make([]*ua.MonitoredItemCreateRequest, len(nodes))
	for i, node := range nodes {
		requests[i] = s.register(item{node: node}, ua.AttributeIDValue, nil)
	}
	return s.create(requests...)
}

// MonitorEvents adds the events of an object, or all events if that is nil, with further fields.
func (s *Subscription) MonitorEvents(ctx context.Context, notifier *ua.NodeID, fields ...*ua.QualifiedName) error {
	if notifier == nil {
		notifier = ua.NewNumericNodeID(0, id.Server)
	}
	var names []*ua.QualifiedName
	for _, name := range standardFields {
		names = append(names, &ua.QualifiedName{Name: name})
	}
	filter := &ua.EventFilter{WhereClause: new(ua.ContentFilter)}
	for _, name := range append(names, fields...) {
		filter.SelectClauses = append(filter.SelectClauses, &ua.SimpleAttributeOperand{
			TypeDefinitionID: ua.NewNumericNodeID(0, id.BaseEventType), BrowsePath: []*ua.QualifiedName{name}, AttributeID: ua.AttributeIDValue,
		})
	}
	return s.create(s.register(item{notifier, fields}, ua.AttributeIDEventNotifier, ua.NewExtensionObject(filter)))(ctx)
}

func (s *Subscription) register(it item, attribute ua.AttributeID, filter *ua.ExtensionObject) *ua.MonitoredItemCreateRequest {
	c := s.client
	c.mu.Lock()
	defer c.mu.Unlock()
	c.lastID++
	s.items[c.lastID] = it
	return &ua.MonitoredItemCreateRequest{
		ItemToMonitor: attributeOf(it.node, attribute), MonitoringMode: ua.MonitoringModeReporting,
		RequestedParameters: &ua.MonitoringParameters{ClientHandle: c.lastID, Filter: filter, QueueSize: queueSize, DiscardOldest: true},
	}
}

// create reports the first item that failed. The others are monitored all the same.
func (s *Subscription) create(items ...*ua.MonitoredItemCreateRequest) (wait func(context.Context) error) {
	p := s.client.send(&ua.CreateMonitoredItemsRequest{SubscriptionID: s.id, ItemsToCreate: items})
	return func(ctx context.Context) error {
		r, err := collect[ua.CreateMonitoredItemsResponse](ctx, p)
		if err == nil {
			err = checkCount(r.Results, len(items))
		}
		for i := 0; err == nil && i < len(items); i++ {
			err = check(r.Results[i].StatusCode, fmt.Sprintf("cannot monitor %s", items[i].ItemToMonitor.NodeID))
		}
		return err
	}
}

// Next waits for the next notification. When the connection ends, it first returns all that had arrived.
func (s *Subscription) Next(ctx context.Context) (Notification, error) {
	select {
	case n := <-s.queue:
		return n, nil
	case <-ctx.Done():
		return Notification{}, context.Cause(ctx)
	case <-s.ctx.Done():
	}
	select {
	case n := <-s.queue:
		return n, nil
	default:
		return Notification{}, context.Cause(s.ctx)
	}
}

// Close deletes the subscription. Closing the client does that too.
func (s *Subscription) Close(ctx context.Context) error {
	s.end(errUnsubscribed)
	s.client.mu.Lock()
	delete(s.client.subscriptions, s.id)
	s.client.mu.Unlock()
	_, err := Do[ua.DeleteSubscriptionsResponse](ctx, s.client, &ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{s.id}})
	return err
}
