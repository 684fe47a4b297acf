package opcua

import (
	"cmp"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

// subscription belongs to the goroutine of its publisher.
type subscription struct {
	id        uint32
	interval  time.Duration // the least time between messages
	keepAlive uint32        // in intervals
	lifetime  uint32
	batch     int // the most notices in a message
	enabled   bool

	items     map[uint32]*item
	reporting []*monitor
	backlog   []notice // taken from the items, in order, and not yet sent
	reserved  int64    // for the backlog

	sequence  uint32 // of the last message with content
	announced bool   // the client has had a first message
	lastSent  time.Time
	lastAlive time.Time // when the client last showed interest
	expired   bool      // all that is left is to say so
}

func (s *subscription) configure(interval float64, lifetime, keepAlive, batch uint32) {
	s.interval = milliseconds(interval, minPublishInterval, maxKeepAliveTime)
	s.keepAlive = min(cmp.Or(keepAlive, 10), uint32(maxKeepAliveTime/s.interval))
	s.lifetime = max(min(lifetime, uint32(time.Hour/s.interval)), 3*s.keepAlive, uint32(minSessionTimeout/s.interval))
	s.batch = int(min(cmp.Or(batch, maxValuesPerMessage), maxValuesPerMessage))
}

// find also counts as a sign of life (OPC 10000-4, 5.13.1.1).
func (p *publisher) find(id uint32) (*subscription, error) {
	i := slices.IndexFunc(p.subscriptions, func(s *subscription) bool { return s.id == id && !s.expired })
	if i < 0 {
		return nil, ua.StatusBadSubscriptionIDInvalid
	}
	p.subscriptions[i].lastAlive = time.Now()
	return p.subscriptions[i], nil
}

func (r *request) createSubscription(q *ua.CreateSubscriptionRequest) (ua.Response, error) {
	p, now := r.session.publisher, time.Now()
	if len(p.subscriptions) == maxSubscriptions {
		return nil, Refuse(ua.StatusBadTooManySubscriptions, "the limit is %d subscriptions in a session", maxSubscriptions)
	}
	s := &subscription{id: uint32(r.server.lastID.Add(1)), enabled: q.PublishingEnabled, items: map[uint32]*item{}, lastSent: now, lastAlive: now}
	s.configure(q.RequestedPublishingInterval, q.RequestedLifetimeCount, q.RequestedMaxKeepAliveCount, q.MaxNotificationsPerPublish)
	p.subscriptions = append(p.subscriptions, s)
	r.session.subscribed.Store(true)
	return &ua.CreateSubscriptionResponse{
		SubscriptionID: s.id, RevisedPublishingInterval: inMilliseconds(s.interval), RevisedLifetimeCount: s.lifetime, RevisedMaxKeepAliveCount: s.keepAlive,
	}, nil
}

func (r *request) modifySubscription(q *ua.ModifySubscriptionRequest) (ua.Response, error) {
	s, err := r.session.publisher.find(q.SubscriptionID)
	if err != nil {
		return nil, err
	}
	s.configure(q.RequestedPublishingInterval, q.RequestedLifetimeCount, q.RequestedMaxKeepAliveCount, q.MaxNotificationsPerPublish)
	return &ua.ModifySubscriptionResponse{
		RevisedPublishingInterval: inMilliseconds(s.interval), RevisedLifetimeCount: s.lifetime, RevisedMaxKeepAliveCount: s.keepAlive,
	}, nil
}

func (p *publisher) eachSubscription(ids []uint32, do func(*subscription)) ([]ua.StatusCode, error) {
	return each(ids, maxOperations, func(id uint32) ua.StatusCode {
		s, err := p.find(id)
		if err != nil {
			return ua.StatusBadSubscriptionIDInvalid
		}
		do(s)
		return ua.StatusOK
	})
}

func (r *request) setPublishingMode(q *ua.SetPublishingModeRequest) (ua.Response, error) {
	results, err := r.session.publisher.eachSubscription(q.SubscriptionIDs, func(s *subscription) { s.enabled = q.PublishingEnabled })
	return &ua.SetPublishingModeResponse{Results: results}, err
}

func (r *request) deleteSubscriptions(q *ua.DeleteSubscriptionsRequest) (ua.Response, error) {
	p := r.session.publisher
	results, err := p.eachSubscription(q.SubscriptionIDs, p.delete)
	return &ua.DeleteSubscriptionsResponse{Results: results}, err
}

func (p *publisher) delete(s *subscription) {
	p.empty(s)
	p.subscriptions = without(p.subscriptions, s)
}

func (p *publisher) empty(s *subscription) {
	p.dropBacklog(s)
	for _, it := range s.items {
		p.deleteItem(s, it)
	}
	for i := len(p.kept) - 1; i >= 0; i-- {
		if p.kept[i].subscription == s.id {
			p.forget(i)
		}
	}
}

func (p *publisher) dropBacklog(s *subscription) {
	p.inbox.memory.give(s.reserved)
	s.backlog, s.reserved = nil, 0
}
