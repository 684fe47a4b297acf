package opcua

import (
	"reflect"
	"time"

	"github.com/gopcua/opcua/ua"
)

// sampling is the state of an item whose value is computed, such as CurrentTime, so that nobody announces its changes.
type sampling struct {
	period time.Duration
	due    time.Time
	last   sample
}

func (it *item) computed() bool {
	return it.what.AttributeID == ua.AttributeIDValue && it.monitor.node.compute != nil
}

// setSampling returns the revised interval in milliseconds. A negative one asks for that of the subscription.
func (it *item) setSampling(wanted float64, publishing time.Duration) float64 {
	if !it.computed() {
		return 0
	}
	if wanted < 0 {
		wanted = inMilliseconds(publishing)
	}
	it.period, it.due = milliseconds(wanted, minSamplingInterval, maxSamplingInterval), time.Time{}
	return inMilliseconds(it.period)
}

// sample queues the computed values that are due and have changed, and returns when the next is due, if ever.
func (p *publisher) sample(now time.Time) (next time.Time) {
	for _, it := range p.sampled {
		if !it.due.After(now) {
			it.due = now.Add(it.period)
			if s := p.feed.read(it.monitor.node); !reflect.DeepEqual(s.value, it.last.value) {
				it.last = s
				p.feed.offer(it.monitor, s)
			}
		}
		next = earlier(next, it.due)
	}
	return next
}

// earlier takes the zero time for never.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
