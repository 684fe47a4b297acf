package opcua

import (
	"cmp"
	"slices"
	"time"

	"github.com/gopcua/opcua/ua"
)

// item is a monitored item. The feed queues each change as it is made; only a computed value is sampled.
type item struct {
	id      uint32
	what    *ua.ReadValueID
	monitor *monitor
	mode    ua.MonitoringMode

	handle   uint32
	stamps   ua.TimestampsToReturn
	fields   []selector // of an event item
	reserved int64      // for the item and its filter
	sampling
}

func (it *item) watchesEvents() bool { return it.what.AttributeID == ua.AttributeIDEventNotifier }

func (r *request) createItems(q *ua.CreateMonitoredItemsRequest) (ua.Response, error) {
	s, err := r.subscriptionForItems(q.SubscriptionID, q.TimestampsToReturn)
	if err != nil {
		return nil, err
	}
	results, err := each(q.ItemsToCreate, maxOperations, func(wanted *ua.MonitoredItemCreateRequest) *ua.MonitoredItemCreateResult {
		return r.createItem(s, wanted, q.TimestampsToReturn)
	})
	return &ua.CreateMonitoredItemsResponse{Results: results}, err
}

func (r *request) subscriptionForItems(id uint32, stamps ua.TimestampsToReturn) (*subscription, error) {
	if stamps > ua.TimestampsToReturnNeither {
		return nil, ua.StatusBadTimestampsToReturnInvalid
	}
	return r.session.publisher.find(id)
}

func (r *request) createItem(s *subscription, wanted *ua.MonitoredItemCreateRequest, stamps ua.TimestampsToReturn) *ua.MonitoredItemCreateResult {
	p := r.session.publisher
	n, value, status := r.server.space.readAttribute(wanted.ItemToMonitor, r.peer.Role)
	it := &item{what: wanted.ItemToMonitor}
	switch {
	case status != ua.StatusOK:
	case wanted.MonitoringMode > ua.MonitoringModeReporting:
		status = ua.StatusBadMonitoringModeInvalid
	case it.watchesEvents() && value.value == uint8(0):
		status = ua.StatusBadNotReadable
	case p.items == maxMonitoredItems || p.itemsOn[n] == maxItemsPerNode || it.watchesEvents() && p.eventItems == maxEventItems:
		status = ua.StatusBadTooManyMonitoredItems
	}
	if status != ua.StatusOK {
		return &ua.MonitoredItemCreateResult{StatusCode: status}
	}
	it.monitor = &monitor{node: n, inbox: &p.inbox, item: it, noticeSize: noticeSize}
	if it.computed() {
		it.monitor.noticeSize += valueSize
	}
	result := r.configureItem(s, it, wanted.RequestedParameters, stamps)
	if result.StatusCode == ua.StatusOK {
		p.lastItem++
		it.id, s.items[p.lastItem] = p.lastItem, it
		p.count(it, +1)
		r.setMode(s, it, wanted.MonitoringMode)
	}
	return &ua.MonitoredItemCreateResult{
		StatusCode: result.StatusCode, MonitoredItemID: it.id, FilterResult: result.FilterResult,
		RevisedQueueSize: result.RevisedQueueSize, RevisedSamplingInterval: result.RevisedSamplingInterval,
	}
}

func (p *publisher) count(it *item, change int) {
	p.items += change
	if p.itemsOn[it.monitor.node] += change; p.itemsOn[it.monitor.node] == 0 {
		delete(p.itemsOn, it.monitor.node)
	}
	if it.watchesEvents() {
		p.eventItems += change
	}
}

// configureItem changes nothing if it fails.
func (r *request) configureItem(s *subscription, it *item, wanted *ua.MonitoringParameters, stamps ua.TimestampsToReturn) *ua.MonitoredItemModifyResult {
	result, size := new(ua.MonitoredItemModifyResult), cmp.Or(wanted.QueueSize, 1)
	var filter eventFilter
	if it.watchesEvents() {
		filter, result.FilterResult, result.StatusCode = r.server.space.compileFilter(it.monitor.node, wanted.Filter)
		if size == 1 { // for events, 0 and 1 leave the choice to the server (OPC 10000-4, 7.21)
			size = defaultEventQueue
		}
	} else {
		result.StatusCode = checkDataFilter(it.what, wanted.Filter)
	}
	if result.StatusCode == ua.StatusOK && !it.resize(itemSize+filter.size) {
		result.StatusCode = ua.StatusBadOutOfMemory
	}
	if result.StatusCode == ua.StatusOK {
		result.RevisedQueueSize = min(size, maxQueueSize)
		result.RevisedSamplingInterval = it.setSampling(wanted.SamplingInterval, s.interval)
		it.handle, it.stamps, it.fields = wanted.ClientHandle, stamps, filter.fields
		r.server.space.feed.configure(it.monitor, int(result.RevisedQueueSize), wanted.DiscardOldest, filter.accepts)
	}
	return result
}

// resize reports whether the item now has the bytes.
func (it *item) resize(bytes int64) bool {
	inbox := it.monitor.inbox
	if bytes <= it.reserved {
		inbox.memory.give(it.reserved - bytes)
	} else if !inbox.reserve(bytes - it.reserved) {
		return false
	}
	it.reserved = bytes
	return true
}

// checkDataFilter passes the filters that ask for every change.
func checkDataFilter(what *ua.ReadValueID, filter *ua.ExtensionObject) ua.StatusCode {
	change, ok := filter.Value.(*ua.DataChangeFilter)
	switch {
	case idOf(filter.TypeID.NodeID) == nodeID{}:
		return ua.StatusOK
	case what.AttributeID != ua.AttributeIDValue:
		return ua.StatusBadFilterNotAllowed
	case !ok || change.DeadbandType != 0 || change.Trigger == ua.DataChangeTriggerStatus:
		return ua.StatusBadMonitoredItemFilterUnsupported
	default:
		return ua.StatusOK
	}
}

func (r *request) setMode(s *subscription, it *item, mode ua.MonitoringMode) {
	if mode == ua.MonitoringModeDisabled {
		r.session.publisher.disable(s, it)
		return
	}
	if it.mode == ua.MonitoringModeDisabled {
		r.enable(it)
	}
	it.mode, s.reporting = mode, without(s.reporting, it.monitor)
	if mode == ua.MonitoringModeReporting {
		s.reporting = append(s.reporting, it.monitor)
	}
}

// enable queues the present value of an item, and sees to those that follow.
func (r *request) enable(it *item) {
	p, n := r.session.publisher, it.monitor.node
	switch {
	case it.computed():
		it.last, it.due = sample{}, time.Time{}
		p.sampled = append(p.sampled, it)
	case it.watchesEvents() || it.what.AttributeID == ua.AttributeIDValue && n.forRole == nil:
		p.feed.enable(it.monitor)
	default: // it never changes
		_, value, status := r.server.space.readAttribute(it.what, r.peer.Role)
		value.status = status
		p.feed.offer(it.monitor, value)
	}
}

func (p *publisher) disable(s *subscription, it *item) {
	p.sampled = without(p.sampled, it)
	p.feed.disable(it.monitor)
	it.mode, s.reporting = ua.MonitoringModeDisabled, without(s.reporting, it.monitor)
	s.backlog = slices.DeleteFunc(s.backlog, func(n notice) bool { return n.monitor == it.monitor })
	if len(s.backlog) == 0 {
		p.dropBacklog(s)
	}
}

func (p *publisher) deleteItem(s *subscription, it *item) {
	p.disable(s, it)
	p.count(it, -1)
	it.resize(0)
	delete(s.items, it.id)
}

func (r *request) modifyItems(q *ua.ModifyMonitoredItemsRequest) (ua.Response, error) {
	s, err := r.subscriptionForItems(q.SubscriptionID, q.TimestampsToReturn)
	if err != nil {
		return nil, err
	}
	results, err := each(q.ItemsToModify, maxOperations, func(wanted *ua.MonitoredItemModifyRequest) *ua.MonitoredItemModifyResult {
		if it := s.items[wanted.MonitoredItemID]; it != nil {
			return r.configureItem(s, it, wanted.RequestedParameters, q.TimestampsToReturn)
		}
		return &ua.MonitoredItemModifyResult{StatusCode: ua.StatusBadMonitoredItemIDInvalid}
	})
	return &ua.ModifyMonitoredItemsResponse{Results: results}, err
}

func (p *publisher) eachItem(subscriptionID uint32, ids []uint32, do func(*subscription, *item)) ([]ua.StatusCode, error) {
	s, err := p.find(subscriptionID)
	if err != nil {
		return nil, err
	}
	return each(ids, maxOperations, func(id uint32) ua.StatusCode {
		if s.items[id] == nil {
			return ua.StatusBadMonitoredItemIDInvalid
		}
		do(s, s.items[id])
		return ua.StatusOK
	})
}

func (r *request) setMonitoringMode(q *ua.SetMonitoringModeRequest) (ua.Response, error) {
	if q.MonitoringMode > ua.MonitoringModeReporting {
		return nil, ua.StatusBadMonitoringModeInvalid
	}
	results, err := r.session.publisher.eachItem(q.SubscriptionID, q.MonitoredItemIDs, func(s *subscription, it *item) { r.setMode(s, it, q.MonitoringMode) })
	return &ua.SetMonitoringModeResponse{Results: results}, err
}

func (r *request) deleteItems(q *ua.DeleteMonitoredItemsRequest) (ua.Response, error) {
	p := r.session.publisher
	results, err := p.eachItem(q.SubscriptionID, q.MonitoredItemIDs, p.deleteItem)
	return &ua.DeleteMonitoredItemsResponse{Results: results}, err
}
