package opcua

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/ua"
)

const interval = 100 * time.Millisecond

// subscribe gives a keep-alive time of 1 s and a lifetime of 20 s.
func (r *rig) subscribe() uint32 {
	return ask[ua.CreateSubscriptionResponse](r, &ua.CreateSubscriptionRequest{
		RequestedPublishingInterval: 100, RequestedMaxKeepAliveCount: 10, RequestedLifetimeCount: 200, PublishingEnabled: true,
	}).SubscriptionID
}

func itemsRequest(subscription uint32, what *ua.ReadValueID, p ua.MonitoringParameters) *ua.CreateMonitoredItemsRequest {
	return &ua.CreateMonitoredItemsRequest{SubscriptionID: subscription, ItemsToCreate: []*ua.MonitoredItemCreateRequest{
		{ItemToMonitor: what, MonitoringMode: ua.MonitoringModeReporting, RequestedParameters: &p},
	}}
}

func (r *rig) monitor(subscription uint32, what *ua.ReadValueID, p ua.MonitoringParameters) *ua.MonitoredItemCreateResult {
	return ask[ua.CreateMonitoredItemsResponse](r, itemsRequest(subscription, what, p)).Results[0]
}

// watchCounter has fetched the first value, as message 1.
func (r *rig) watchCounter(size uint32, discardOldest bool) (subscription, item uint32) {
	subscription = r.subscribe()
	item = r.monitor(subscription, attribute(counterID, ua.AttributeIDValue), ua.MonitoringParameters{QueueSize: size, DiscardOldest: discardOldest}).MonitoredItemID
	r.equal(r.next(), "#1 0")
	return subscription, item
}

func (r *rig) count(values ...uint32) {
	for _, v := range values {
		r.counter.Set(v)
	}
}

// next waits for a message, a keep-alive at the latest.
func (r *rig) next() string { return show(r.publish().NotificationMessage) }

func (r *rig) publish(acks ...*ua.SubscriptionAcknowledgement) *ua.PublishResponse {
	request := r.send(&ua.PublishRequest{SubscriptionAcknowledgements: acks})
	time.Sleep(10 * interval)
	return must(answer[ua.PublishResponse](r, request))
}

// show gives the sequence number and the content, with ! for the overflow bit.
func show(m *ua.NotificationMessage) string {
	words := []string{fmt.Sprint("#", m.SequenceNumber)}
	for _, data := range m.NotificationData {
		switch list := data.Value.(type) {
		case *ua.DataChangeNotification:
			for _, change := range list.MonitoredItems {
				words = append(words, fmt.Sprint(change.Value.Value.Value())+map[ua.StatusCode]string{0x480: "!"}[change.Value.Status])
			}
		case *ua.EventNotificationList:
			for _, e := range list.Events {
				words = append(words, fmt.Sprint(plain(e.EventFields[0].Value())))
			}
		case *ua.StatusChangeNotification:
			words = append(words, ua.StatusCodes[list.Status].Name)
		}
	}
	return strings.Join(words, " ")
}

// The cases are those of OPC 10000-4, 5.12.1.5.
func TestQueueOverflow(t *testing.T) {
	for _, test := range []struct {
		size          uint32
		discardOldest bool
		want          string
	}{{5, true, "#2 1 2 3 4 5"}, {3, true, "#2 3! 4 5"}, {3, false, "#2 1 2 5!"}, {1, true, "#2 5"}, {0, false, "#2 5"}} {
		withRig(t, func(r *rig) {
			r.watchCounter(test.size, test.discardOldest)
			r.count(1, 2, 2, 3, 4, 5)
			r.equal(r.next(), test.want)
		})
	}
}

func TestQueuesOfASessionShareOneBound(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription := r.subscribe()
		for range maxItemsPerNode {
			r.equal(r.monitor(subscription, attribute(counterID, ua.AttributeIDValue), ua.MonitoringParameters{QueueSize: 1 << 30}).RevisedQueueSize, uint32(4096))
		}
		r.equal(r.monitor(subscription, attribute(counterID, ua.AttributeIDValue), ua.MonitoringParameters{}).StatusCode, ua.StatusBadTooManyMonitoredItems)
		for i := range uint32(5000) {
			r.counter.Set(i)
		}
		var all []string
		for more := true; more; {
			response := r.publish()
			all, more = append(all, strings.Fields(show(response.NotificationMessage))[1:]...), response.MoreNotifications
		}
		r.equal(len(all), 8192)
		r.equal(all[len(all)-1], "4999!")
	})
}

func TestTiming(t *testing.T) {
	withRig(t, func(r *rig) {
		r.fails(r.send(new(ua.PublishRequest)), ua.StatusBadNoSubscription)
		subscription := r.subscribe()
		expect := func(after time.Duration, want string) {
			r.Helper()
			request := r.send(new(ua.PublishRequest))
			if after > 0 {
				time.Sleep(after - time.Nanosecond)
				r.fails(request, errNoAnswer)
				time.Sleep(time.Nanosecond)
			}
			r.equal(show(must(answer[ua.PublishResponse](r, request)).NotificationMessage), want)
		}
		expect(interval, "#1")
		expect(10*interval, "#1")
		r.monitor(subscription, attribute(counterID, ua.AttributeIDValue), ua.MonitoringParameters{})
		expect(interval, "#1 0")
		time.Sleep(interval)
		r.count(1)
		expect(0, "#2 1")

		r.equal(ask[ua.ModifySubscriptionResponse](r, &ua.ModifySubscriptionRequest{SubscriptionID: subscription, RequestedMaxKeepAliveCount: 3}).RevisedPublishingInterval, 10.0)
		expect(30*time.Millisecond, "#3")
	})
}

func TestLifetime(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription, _ := r.watchCounter(5, true)
		time.Sleep(18 * time.Second)
		r.equal(r.next(), "#2")
		time.Sleep(20 * time.Second)
		r.equal(r.next(), "#2 StatusBadTimeout")
		r.equal(len(r.counter.node.monitors), 0)
		r.fails(r.send(&ua.RepublishRequest{SubscriptionID: subscription}), ua.StatusBadSubscriptionIDInvalid)
	})
}

func TestRepublish(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription, _ := r.watchCounter(5, true)
		r.count(1, 2)
		r.equal(r.publish().AvailableSequenceNumbers, []uint32{1, 2})
		again := &ua.RepublishRequest{SubscriptionID: subscription, RetransmitSequenceNumber: 2}
		r.equal(show(ask[ua.RepublishResponse](r, again).NotificationMessage), "#2 1 2")

		ack := &ua.SubscriptionAcknowledgement{SubscriptionID: subscription, SequenceNumber: 2}
		r.equal(r.publish(ack, ack, new(ua.SubscriptionAcknowledgement)).Results, []ua.StatusCode{ua.StatusOK, ua.StatusBadSequenceNumberUnknown, ua.StatusBadSubscriptionIDInvalid})
		r.fails(r.send(again), ua.StatusBadMessageNotAvailable)

		for i := range uint32(50) {
			r.count(i)
			r.next()
		}
		r.equal(len(r.publish().AvailableSequenceNumbers), 32)
	})
}

func TestModes(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription, item := r.watchCounter(5, true)
		publishing := func(on bool) {
			r.send(&ua.SetPublishingModeRequest{SubscriptionIDs: []uint32{subscription}, PublishingEnabled: on})
		}
		monitoring := func(mode ua.MonitoringMode) {
			r.send(&ua.SetMonitoringModeRequest{SubscriptionID: subscription, MonitoredItemIDs: []uint32{item}, MonitoringMode: mode})
		}
		publishing(false)
		r.count(1, 2)
		r.equal(r.next(), "#2")
		publishing(true)
		r.equal(r.next(), "#2 1 2")

		monitoring(ua.MonitoringModeSampling)
		r.count(3, 4)
		r.equal(r.next(), "#3")
		monitoring(ua.MonitoringModeReporting)
		r.equal(r.next(), "#3 3 4")

		r.count(5)
		monitoring(ua.MonitoringModeDisabled)
		r.count(6, 7)
		monitoring(ua.MonitoringModeReporting)
		r.equal(r.next(), "#4 7")

		r.count(11, 12, 13, 14, 1, 2, 3)
		r.send(&ua.ModifyMonitoredItemsRequest{SubscriptionID: subscription, ItemsToModify: []*ua.MonitoredItemModifyRequest{
			{MonitoredItemID: item, RequestedParameters: &ua.MonitoringParameters{QueueSize: 2, DiscardOldest: true}},
		}})
		r.equal(r.next(), "#5 2! 3")

		r.count(8)
		deleted := ask[ua.DeleteMonitoredItemsResponse](r, &ua.DeleteMonitoredItemsRequest{SubscriptionID: subscription, MonitoredItemIDs: []uint32{item, item}})
		r.equal(deleted.Results, []ua.StatusCode{ua.StatusOK, ua.StatusBadMonitoredItemIDInvalid})
		r.equal(r.next(), "#6")
	})
}

func TestPublishRequestsAreBounded(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription, first := r.subscribe(), r.send(new(ua.PublishRequest))
		for range maxPublishRequests {
			r.send(new(ua.PublishRequest))
		}
		r.fails(first, ua.StatusBadTooManyPublishRequests)
		r.fails(first+1, errNoAnswer)
		r.send(&ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{subscription}})
		r.fails(first+maxPublishRequests, ua.StatusBadNoSubscription)
		for range maxSubscriptions {
			r.subscribe()
		}
		r.fails(r.send(new(ua.CreateSubscriptionRequest)), ua.StatusBadTooManySubscriptions)
	})
}

func TestMessagesFitTheClientsLimit(t *testing.T) {
	withRig(t, func(r *rig) {
		r.conn.session.maxResponse = 3000
		text := AddVariable(r.point, r.ns.Name("Text"), String, "")
		r.monitor(r.subscribe(), attribute("ns=1;s=Point.Text", ua.AttributeIDValue), ua.MonitoringParameters{QueueSize: 10})
		r.next()
		for _, letter := range "abcd" {
			text.Set(strings.Repeat(string(letter), 1000))
		}
		r.equal(r.next(), "#2 "+strings.Repeat("a", 1000)+" "+strings.Repeat("b", 1000))
		r.equal(r.next(), "#3 "+strings.Repeat("c", 1000)+" "+strings.Repeat("d", 1000))
	})
}

func TestEndedSessionLeavesNothingInTheFeed(t *testing.T) {
	withRig(t, func(r *rig) {
		subscription, _ := r.watchCounter(5, true)
		r.monitor(subscription, attribute("i=2253", ua.AttributeIDEventNotifier), ua.MonitoringParameters{Filter: messagesWhere()})
		r.equal(len(r.counter.node.monitors)+len(r.counter.feed.watchers), 2)
		r.send(new(ua.CloseSessionRequest))
		r.equal(len(r.counter.node.monitors)+len(r.counter.feed.watchers), 0)
	})
}

// BenchmarkSet has no client as its baseline. The clients never fetch, so their queues are full.
func BenchmarkSet(b *testing.B) {
	for _, clients := range []int{0, 1, maxMaintainers + maxReaders} {
		b.Run(fmt.Sprint("clients=", clients), func(b *testing.B) {
			space := NewSpace()
			v := AddVariable(space.Objects(), Name{text: "Position"}, Int32, 0)
			for range clients {
				space.feed.enable(&monitor{node: v.node, inbox: &inbox{memory: new(pool).open(ReadOnly, maxSubscriptionMemory)}, noticeSize: noticeSize, size: maxQueueSize, discardOldest: true})
			}
			b.ReportAllocs()
			for i := int32(0); b.Loop(); i++ {
				v.Set(i & 1)
			}
		})
	}
}
