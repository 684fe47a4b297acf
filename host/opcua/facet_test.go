package opcua

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
)

func TestRegisterNodes(t *testing.T) {
	withRig(t, func(r *rig) {
		nodes := []*ua.NodeID{ua.MustParseNodeID(counterID), ua.MustParseNodeID("ns=9;s=absent")}
		registered := ask[ua.RegisterNodesResponse](r, &ua.RegisterNodesRequest{NodesToRegister: nodes}).RegisteredNodeIDs
		r.equal(len(registered), 2)
		r.equal(r.read(registered[0].String(), ua.AttributeIDValue), uint32(0))
		ask[ua.UnregisterNodesResponse](r, &ua.UnregisterNodesRequest{NodesToUnregister: registered})
		r.fails(r.send(new(ua.RegisterNodesRequest)), ua.StatusBadNothingToDo)
		r.fails(r.send(&ua.RegisterNodesRequest{NodesToRegister: slices.Repeat(nodes[:1], 1001)}), ua.StatusBadTooManyOperations)
		r.fails(r.send(&ua.UnregisterNodesRequest{NodesToUnregister: slices.Repeat(nodes[:1], 1001)}), ua.StatusBadTooManyOperations)
	})
}

// The members are those that OPC 10000-5, 6.3 makes mandatory.
func TestServerObjectHasItsMandatoryMembers(t *testing.T) {
	withRig(t, func(r *rig) {
		for parent, members := range map[uint32]string{
			id.Server: "ServerArray NamespaceArray ServerStatus ServiceLevel Auditing ServerCapabilities ServerDiagnostics VendorServerInfo ServerRedundancy",
			id.Server_ServerCapabilities: "ServerProfileArray LocaleIdArray MinSupportedSampleRate MaxBrowseContinuationPoints MaxQueryContinuationPoints " +
				"MaxHistoryContinuationPoints SoftwareCertificates ModellingRules AggregateFunctions",
			id.Server_ServerDiagnostics:                            "ServerDiagnosticsSummary SubscriptionDiagnosticsArray SessionsDiagnosticsSummary EnabledFlag",
			id.Server_ServerDiagnostics_SessionsDiagnosticsSummary: "SessionDiagnosticsArray SessionSecurityDiagnosticsArray",
			id.Server_ServerRedundancy:                             "RedundancySupport",
		} {
			found := ask[ua.BrowseResponse](r, browseRequest(0, browsing(fmt.Sprint("i=", parent), ua.BrowseDirectionForward, id.Aggregates, true, 0))).Results[0].References
			for name := range strings.FieldsSeq(members) {
				if !slices.ContainsFunc(found, func(d *ua.ReferenceDescription) bool { return d.BrowseName.Name == name }) {
					t.Errorf("%s lacks %s", id.Name(parent), name)
				}
			}
		}
	})
}

func valueOrStatus(v *ua.DataValue) any {
	if v.Status != ua.StatusOK {
		return v.Status
	}
	return v.Value.Value()
}

func (r *rig) changes() (all []any) {
	for _, change := range r.publish().NotificationMessage.NotificationData[0].Value.(*ua.DataChangeNotification).MonitoredItems {
		all = append(all, valueOrStatus(change.Value))
	}
	return all
}

// The cases follow OPC 10000-4, 7.27.
func TestIndexRange(t *testing.T) {
	withRig(t, func(r *rig) {
		list := AddVariable(r.point, r.ns.Name("List"), StringArray, []string{"TestString", "Test", "String"})
		AddVariable(r.point, r.ns.Name("Text"), String, "Weiche ä")
		AddVariable(r.point, r.ns.Name("Bytes"), ByteString, []byte{1, 2, 3})
		noData, invalid := ua.StatusBadIndexRangeNoData, ua.StatusBadIndexRangeInvalid
		for request, want := range map[string]any{
			"List 1": []string{"Test"}, "List 1:4294967295": []string{"Test", "String"}, "List 0:1,7:9": []string{"ing", ""},
			"Text 7:9": "ä", "Bytes 0:1": []byte{1, 2},
			"List 3": noData, "List 0:1,10:15": noData, "List 0,0,0": noData, "Counter 0": noData, "Bytes 0,0": noData,
			"List 1:1": invalid, "List 2:1": invalid, "List -1": invalid, "List 1,": invalid, "List " + strings.Repeat("0", 65): invalid,
		} {
			name, indexes, _ := strings.Cut(request, " ")
			what := attribute(pointID+"."+name, ua.AttributeIDValue)
			what.IndexRange = indexes
			got := valueOrStatus(ask[ua.ReadResponse](r, &ua.ReadRequest{NodesToRead: []*ua.ReadValueID{what}}).Results[0])
			r.equal([]any{request, got}, []any{request, want})
		}
		what := attribute(pointID+".List", ua.AttributeIDValue)
		what.IndexRange = "1"
		r.monitor(r.subscribe(), what, ua.MonitoringParameters{QueueSize: 5})
		list.Set([]string{"a", "b"})
		r.equal(r.next(), "#1 [Test] [b]")
	})
}

func TestComputedValuesKeepNotifying(t *testing.T) {
	withRig(t, func(r *rig) {
		start, subscription := time.Now(), r.subscribe()
		r.point.AddDownload(r.ns.Name("Log"), Download{Size: func() int64 { return int64(time.Since(start) / time.Second) }})
		item := r.monitor(subscription, attribute(pointID+".Log.Size", ua.AttributeIDValue), ua.MonitoringParameters{QueueSize: 10})
		r.equal(item.RevisedSamplingInterval, 100.0)
		time.Sleep(3500 * time.Millisecond)
		r.equal(r.next(), "#1 0 1 2 3")
		r.send(&ua.DeleteMonitoredItemsRequest{SubscriptionID: subscription, MonitoredItemIDs: []uint32{item.MonitoredItemID}})
		r.equal(r.next(), "#2")

		r.monitor(subscription, attribute("i=2258", ua.AttributeIDValue), ua.MonitoringParameters{QueueSize: 10, SamplingInterval: 2000})
		time.Sleep(7 * time.Second)
		r.equal(len(r.changes()), 4)
	})
}

func TestUserWritableFollowsTheRole(t *testing.T) {
	withRig(t, func(r *rig) {
		r.point.AddUpload(r.ns.Name("File"), Upload{})
		r.addJournal()
		r.equal(r.read(pointID+".File.UserWritable", ua.AttributeIDValue), true)
		r.equal(r.read(pointID+".Journal.UserWritable", ua.AttributeIDValue), false)
		r.conn.peer.Role = ReadOnly
		r.equal(r.read(pointID+".File.UserWritable", ua.AttributeIDValue), false)
		r.equal(r.read(pointID+".File.Writable", ua.AttributeIDValue), true)
		r.monitor(r.subscribe(), attribute(pointID+".File.UserWritable", ua.AttributeIDValue), ua.MonitoringParameters{})
		r.equal(r.next(), "#1 false")
	})
}

func TestItemOutlivesTheRemovalOfItsNode(t *testing.T) {
	withRig(t, func(r *rig) {
		add := func() (*Object, *Variable[uint32]) {
			machine := r.point.AddObject(r.ns.Name("Machine"), ObjectType{})
			return machine, AddPendingVariable(machine, r.ns.Name("Turns"), UInt32)
		}
		machine, first := add()
		subscription := r.subscribe()
		r.monitor(subscription, attribute(pointID+".Machine.Turns", ua.AttributeIDValue), ua.MonitoringParameters{QueueSize: 20})
		first.Set(0)
		machine.Remove()
		_, second := add()
		first.Set(7)
		second.Set(1)
		second.Clear(ua.StatusBadNoData)
		waiting := ua.StatusBadWaitingForInitialData
		r.equal(r.changes(), []any{waiting, uint32(0), ua.StatusBadNodeIDUnknown, waiting, uint32(1), ua.StatusBadNoData})
		r.send(&ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{subscription}})
		r.equal(len(second.node.monitors), 0)
	})
}
