package opcua

import (
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// publisher runs the subscriptions of one session (OPC 10000-4, 5.13). It has no
// publishing cycle, but sleeps until a change, a request or the next deadline.
type publisher struct {
	feed  *feed
	inbox inbox
	jobs  chan func()
	// heldUp says until when the link was too busy for Publish requests. Lifetimes count from then.
	heldUp func() time.Time

	subscriptions []*subscription
	sampled       []*item // enabled, and computed
	waiting       []publishRequest
	kept          []keptMessage // not yet acknowledged, oldest first
	keptValues    int

	lastItem          uint32
	items, eventItems int
	itemsOn           map[*node]int
}

type publishRequest struct {
	*request
	arrived time.Time
	results []ua.StatusCode // of its acknowledgements
}

type keptMessage struct {
	subscription uint32
	message      *ua.NotificationMessage
	values       int
}

func newPublisher(f *feed, memory *account, heldUp func() time.Time) *publisher {
	return &publisher{feed: f, heldUp: heldUp, inbox: inbox{wake: make(chan struct{}, 1), memory: memory}, jobs: make(chan func()), itemsOn: map[*node]int{}}
}

func (p *publisher) run(done <-chan struct{}) {
	defer func() {
		for len(p.subscriptions) > 0 {
			p.delete(p.subscriptions[0])
		}
	}()
	timer := time.NewTimer(time.Hour)
	for {
		now := time.Now()
		if next := earlier(p.sample(now), p.work(now)); next.IsZero() {
			timer.Stop()
		} else {
			timer.Reset(time.Until(next))
		}
		select {
		case job := <-p.jobs:
			job()
		case <-p.inbox.wake:
		case <-timer.C:
		case <-done:
			p.flush()
			return
		}
	}
}

// work sends what is due, and returns when there is more to do, if ever.
func (p *publisher) work(now time.Time) (next time.Time) {
	for len(p.waiting) > 0 {
		if len(p.subscriptions) == 0 {
			p.dismiss(ua.StatusBadNoSubscription)
			continue
		}
		s := slices.MinFunc(p.subscriptions, func(a, b *subscription) int { return p.due(a).Compare(p.due(b)) })
		if due := p.due(s); due.After(now) {
			return due
		}
		p.answer(s, now)
	}
	for _, s := range p.subscriptions {
		switch end := wire.Latest(s.lastAlive, p.heldUp()).Add(time.Duration(s.lifetime) * s.interval); {
		case s.expired:
		case !end.After(now):
			s.expired = true
			p.empty(s)
		default:
			next = earlier(next, end)
		}
	}
	return next
}

func (p *publisher) hasNotices(s *subscription) bool {
	return s.enabled && (len(s.backlog) > 0 || p.feed.pending(s.reporting))
}

func (p *publisher) due(s *subscription) time.Time {
	switch {
	case s.expired || s.enabled && len(s.backlog) > 0:
		return s.lastSent
	case !s.announced || p.hasNotices(s):
		return s.lastSent.Add(s.interval)
	default:
		return s.lastSent.Add(time.Duration(s.keepAlive) * s.interval)
	}
}

// flush uses the requests at hand for the last changes of a session that ends.
func (p *publisher) flush() {
	for _, s := range p.subscriptions {
		for len(p.waiting) > 0 && p.hasNotices(s) {
			p.answer(s, time.Now())
		}
	}
	for len(p.waiting) > 0 {
		p.dismiss(ua.StatusBadSessionClosed)
	}
}

func (p *publisher) nextRequest() publishRequest {
	r := p.waiting[0]
	p.waiting = slices.Delete(p.waiting, 0, 1)
	return r
}

func (p *publisher) dismiss(status ua.StatusCode) { p.nextRequest().reply(nil, status) }

func (p *publisher) answer(s *subscription, now time.Time) {
	for _, other := range p.subscriptions {
		other.lastAlive = now
	}
	r := p.nextRequest()
	if hint := time.Duration(r.header.TimeoutHint) * time.Millisecond; hint != 0 && now.Sub(r.arrived) > hint {
		r.reply(nil, ua.StatusBadTimeout) // the client no longer waits for it, and would miss its content
		return
	}
	message, values := p.compose(s, r.maxResponse())
	if len(message.NotificationData) > 0 {
		s.sequence = message.SequenceNumber
		p.keep(keptMessage{s.id, message, values})
	}
	if s.announced, s.lastSent = true, now; s.expired {
		p.delete(s)
	}
	available := []uint32{}
	for _, k := range p.kept {
		if k.subscription == s.id {
			available = append(available, k.message.SequenceNumber)
		}
	}
	r.reply(&ua.PublishResponse{
		SubscriptionID: s.id, NotificationMessage: message, MoreNotifications: s.enabled && len(s.backlog) > 0,
		AvailableSequenceNumbers: available, Results: r.results,
	}, nil)
}

func (k keptMessage) size() int64 { return int64(k.values) * valueSize }

// keep makes room by forgetting the oldest messages. Without any room, the message cannot be republished.
func (p *publisher) keep(k keptMessage) {
	for len(p.kept) == maxKeptMessages || p.keptValues+k.values > maxKeptValues || !p.inbox.reserve(k.size()) {
		if len(p.kept) == 0 {
			return
		}
		p.forget(0)
	}
	p.kept = append(p.kept, k)
	p.keptValues += k.values
}

func (p *publisher) forget(i int) {
	p.inbox.memory.give(p.kept[i].size())
	p.keptValues -= p.kept[i].values
	p.kept = slices.Delete(p.kept, i, i+1)
}

func (p *publisher) indexOfKept(subscription, sequence uint32) int {
	return slices.IndexFunc(p.kept, func(k keptMessage) bool {
		return k.subscription == subscription && k.message.SequenceNumber == sequence
	})
}

func (r *request) publish(q *ua.PublishRequest) (ua.Response, error) {
	p := r.session.publisher
	if len(q.SubscriptionAcknowledgements) > maxOperations {
		return nil, ua.StatusBadTooManyOperations
	}
	results := make([]ua.StatusCode, len(q.SubscriptionAcknowledgements))
	for i, ack := range q.SubscriptionAcknowledgements {
		if _, err := p.find(ack.SubscriptionID); err != nil {
			results[i] = ua.StatusBadSubscriptionIDInvalid
		} else if k := p.indexOfKept(ack.SubscriptionID, ack.SequenceNumber); k < 0 {
			results[i] = ua.StatusBadSequenceNumberUnknown
		} else {
			p.forget(k)
		}
	}
	if len(p.waiting) == maxPublishRequests {
		p.dismiss(ua.StatusBadTooManyPublishRequests)
	}
	r.header.AuthenticationToken = nil // it would keep the whole message
	p.waiting = append(p.waiting, publishRequest{r, time.Now(), results})
	return nil, errLater
}

func (r *request) republish(q *ua.RepublishRequest) (ua.Response, error) {
	p := r.session.publisher
	if _, err := p.find(q.SubscriptionID); err != nil {
		return nil, err
	}
	i := p.indexOfKept(q.SubscriptionID, q.RetransmitSequenceNumber)
	if i < 0 {
		return nil, ua.StatusBadMessageNotAvailable
	}
	return &ua.RepublishResponse{NotificationMessage: p.kept[i].message}, nil
}
