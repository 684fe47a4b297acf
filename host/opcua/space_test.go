package opcua

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

func (r *rig) read(node string, which ua.AttributeID) any {
	v := ask[ua.ReadResponse](r, &ua.ReadRequest{NodesToRead: []*ua.ReadValueID{attribute(node, which)}}).Results[0]
	if v.Status != ua.StatusOK {
		return v.Status
	}
	return v.Value.Value()
}

// The attributes are those that OPC 10000-3, 5 makes mandatory.
func TestEveryNodeHasItsAttributes(t *testing.T) {
	common := []ua.AttributeID{ua.AttributeIDNodeID, ua.AttributeIDNodeClass, ua.AttributeIDBrowseName, ua.AttributeIDDisplayName}
	mandatory := map[ua.NodeClass][]ua.AttributeID{
		ua.NodeClassObject:        {ua.AttributeIDEventNotifier},
		ua.NodeClassVariable:      {ua.AttributeIDValue, ua.AttributeIDDataType, ua.AttributeIDValueRank, ua.AttributeIDAccessLevel, ua.AttributeIDUserAccessLevel, ua.AttributeIDHistorizing},
		ua.NodeClassMethod:        {ua.AttributeIDExecutable, ua.AttributeIDUserExecutable},
		ua.NodeClassObjectType:    {ua.AttributeIDIsAbstract},
		ua.NodeClassVariableType:  {ua.AttributeIDIsAbstract, ua.AttributeIDDataType, ua.AttributeIDValueRank},
		ua.NodeClassReferenceType: {ua.AttributeIDIsAbstract, ua.AttributeIDSymmetric},
		ua.NodeClassDataType:      {ua.AttributeIDIsAbstract},
	}
	withRig(t, func(r *rig) {
		r.point.AddUpload(r.ns.Name("File"), Upload{})
		for _, n := range r.point.space.nodes {
			for _, which := range append(common, mandatory[n.class]...) {
				if status, bad := r.read(n.id.ua().String(), which).(ua.StatusCode); bad && status != ua.StatusBadNotReadable { // as diagnostics are
					t.Errorf("%s, %v: %v", n.name.text, which, status)
				}
			}
			if n.class == ua.NodeClassVariable && r.point.space.nodes[n.dataType] == nil {
				t.Errorf("the data type of %s is missing", n.name.text)
			}
			// gopcua's table gives the names as paths, and those of folders with a suffix.
			if path := strings.TrimSuffix(id.Name(n.id.number), "Folder"); n.id.namespace == 0 && !strings.HasSuffix(strings.ToLower("_"+path), strings.ToLower("_"+n.name.text)) {
				t.Errorf("%s has the id of %s", n.name.text, path)
			}
		}
	})
}

func TestRead(t *testing.T) {
	withRig(t, func(r *rig) {
		AddVariable(r.point, r.ns.Name("Side"), AddEnum[int](r.ns, 7, "SideType", "Left", "Right"), 1)
		r.point.AddMethod(r.ns.Name("Reset"), Method{Handle: func(*Call) error { return nil }})
		r.conn.peer.Role = ReadOnly
		r.equal(r.read("ns=1;s=Point.Side", ua.AttributeIDValue), int32(1))
		r.equal(fmt.Sprint(r.read("ns=1;s=Point.Side", ua.AttributeIDDataType)), "ns=2;i=7")
		r.equal(r.read("ns=2;s=SideType.EnumStrings", ua.AttributeIDValue), localized([]string{"Left", "Right"}))
		AddEnum[int](r.point.space.Namespace("urn:test:other"), 7, "SideType", "Up")
		r.equal(r.read("ns=3;s=SideType.EnumStrings", ua.AttributeIDValue), localized([]string{"Up"}))
		r.equal(r.read("ns=1;s=Point.Reset", ua.AttributeIDExecutable), true)
		r.equal(r.read("ns=1;s=Point.Reset", ua.AttributeIDUserExecutable), false)
		r.equal(r.read("i=2255", ua.AttributeIDValue), []string{"http://opcfoundation.org/UA/", "", "urn:test", "urn:test:other"})
		r.equal(r.read("ns=1;b=UG9pbnQ=", ua.AttributeIDNodeID), ua.StatusBadNodeIDUnknown)
		time.Sleep(time.Hour)
		r.equal(r.read("i=2258", ua.AttributeIDValue), time.Now().UTC())

		r.fails(r.send(new(ua.ReadRequest)), ua.StatusBadNothingToDo)
		r.fails(r.send(&ua.ReadRequest{NodesToRead: slices.Repeat([]*ua.ReadValueID{attribute(counterID, 1)}, 1001)}), ua.StatusBadTooManyOperations)
		r.conn.session.maxResponse = 1000
		r.fails(r.send(&ua.ReadRequest{NodesToRead: slices.Repeat([]*ua.ReadValueID{attribute(counterID, 1)}, 100)}), ua.StatusBadResponseTooLarge)
	})
}

func browseRequest(page uint32, what ...*ua.BrowseDescription) *ua.BrowseRequest {
	return &ua.BrowseRequest{View: &ua.ViewDescription{ViewID: new(ua.NodeID)}, RequestedMaxReferencesPerNode: page, NodesToBrowse: what}
}

func browsing(node string, direction ua.BrowseDirection, kind uint32, subtypes bool, classes ua.NodeClass) *ua.BrowseDescription {
	return &ua.BrowseDescription{
		NodeID: ua.MustParseNodeID(node), BrowseDirection: direction, ReferenceTypeID: standard(kind).ua(),
		IncludeSubtypes: subtypes, NodeClassMask: uint32(classes), ResultMask: uint32(ua.BrowseResultMaskAll),
	}
}

func names(result *ua.BrowseResult) string {
	var all []string
	for _, r := range result.References {
		all = append(all, r.BrowseName.Name)
	}
	return wire.StatusName(result.StatusCode&ua.StatusBad) + fmt.Sprint(all)
}

func TestBrowse(t *testing.T) {
	withRig(t, func(r *rig) {
		AddProperty(r.point, r.ns.Name("Index"), String, "1")
		r.point.AddReference(r.ns.AddReferenceType(4002, "IsImplementedBy", "Implements"), r.point.space.Objects().AddObject(r.ns.Name("Equipment"), ObjectType{}))
		forward, inverse := ua.BrowseDirectionForward, ua.BrowseDirectionInverse
		for what, want := range map[*ua.BrowseDescription]string{
			browsing(pointID, ua.BrowseDirectionBoth, 0, false, 0):             "Good[Objects BaseObjectType Counter Index Equipment]",
			browsing(pointID, forward, id.HierarchicalReferences, true, 0):     "Good[Counter Index]",
			browsing(pointID, forward, id.HierarchicalReferences, false, 0):    "Good[]",
			browsing(pointID, forward, id.HasProperty, false, 0):               "Good[Index]",
			browsing(pointID, forward, 0, false, ua.NodeClassObject):           "Good[Equipment]",
			browsing("ns=1;s=Equipment", inverse, id.References, true, 0):      "Good[Objects Point]",
			browsing("ns=2;i=4002", inverse, id.HasSubtype, false, 0):          "Good[NonHierarchicalReferences]",
			browsing(pointID, forward, id.Server, false, 0):                    "Bad[]",
			browsing(pointID, ua.BrowseDirectionInvalid, 0, false, 0):          "Bad[]",
			browsing("i=84", forward, id.Organizes, false, ua.NodeClassObject): "Good[Objects Types Views]",
		} {
			r.equal(names(ask[ua.BrowseResponse](r, browseRequest(0, what)).Results[0]), want)
		}

		pages := ask[ua.BrowseResponse](r, browseRequest(2, slices.Repeat([]*ua.BrowseDescription{browsing("i=84", forward, id.Organizes, false, 0)}, 17)...)).Results
		r.equal(pages[16].StatusCode, ua.StatusBadNoContinuationPoints)
		next := func(page int, release bool) *ua.BrowseResult {
			return ask[ua.BrowseNextResponse](r, &ua.BrowseNextRequest{ContinuationPoints: [][]byte{pages[page].ContinuationPoint}, ReleaseContinuationPoints: release}).Results[0]
		}
		r.equal(names(pages[0])+names(next(0, false))+names(next(1, true)), "Good[Objects Types]Good[Views]Good[]")
		r.equal(next(0, false).StatusCode, ua.StatusBadContinuationPointInvalid)
		r.equal(next(1, false).StatusCode, ua.StatusBadContinuationPointInvalid)
	})
}

type seekable struct{ *strings.Reader }

func (seekable) Close() error { return nil }

func (r *rig) addJournal() {
	r.point.AddDownload(r.ns.Name("Journal"), Download{
		Size: func() int64 { return 10 },
		Open: func(*Call) (io.ReadCloser, error) { return seekable{strings.NewReader("0123456789")}, nil },
	})
}

func journalCall(method string, inputs ...any) *ua.CallRequest {
	call := &ua.CallMethodRequest{ObjectID: ua.NewStringNodeID(1, "Point.Journal"), MethodID: ua.NewStringNodeID(1, "Point.Journal."+method)}
	for _, input := range inputs {
		call.InputArguments = append(call.InputArguments, ua.MustVariant(input))
	}
	return &ua.CallRequest{MethodsToCall: []*ua.CallMethodRequest{call}}
}

func TestFilePosition(t *testing.T) {
	withRig(t, func(r *rig) {
		r.addJournal()
		call := func(method string, inputs ...any) any {
			result := ask[ua.CallResponse](r, journalCall(method, inputs...)).Results[0]
			if len(result.OutputArguments) == 0 {
				return result.StatusCode
			}
			return result.OutputArguments[0].Value()
		}
		handle := call("Open", uint8(1))
		call("SetPosition", handle, uint64(7))
		r.equal(call("Read", handle, int32(1<<30)), []byte("789"))
		call("SetPosition", handle, uint64(1<<63)) // beyond the end means the end (OPC 10000-20, 4.2.7)
		r.equal(call("GetPosition", handle), uint64(10))
		r.equal(call("Read", handle, int32(-1)), ua.StatusBadInvalidArgument)
		r.equal(call("Write", handle, []byte("x")), ua.StatusBadInvalidState)
		call("Open", uint8(1))
		r.equal(call("Open", uint8(1)), ua.StatusBadTooManyOperations)
		r.equal(call("Close", handle), ua.StatusOK)
		r.equal(call("Close", handle), ua.StatusBadInvalidArgument)
	})
}

func TestRefusalsAreThrottledByRole(t *testing.T) {
	withRig(t, func(r *rig) {
		var reported []Refusal
		s := r.conn.server
		s.OnRefusal(func(refusal Refusal) { reported = append(reported, refusal) })
		for range 100 {
			s.refuse(Peer{}, "connect", io.EOF)
		}
		s.refuse(Peer{Role: ReadOnly}, "call", io.EOF)
		time.Sleep(refusalInterval)
		s.refuse(Peer{}, "connect", io.EOF)
		r.equal([]any{len(reported), reported[20].Action, reported[21].Omitted}, []any{22, "call", 80})
	})
}

// FuzzServices sends a request in an active session. The server must answer it, and go on publishing.
func FuzzServices(f *testing.F) {
	const subscription = 2 // the session is 1
	counter, events := attribute(counterID, ua.AttributeIDValue), attribute("i=2253", ua.AttributeIDEventNotifier)
	namespaces := attribute("i=2255", ua.AttributeIDValue)
	namespaces.IndexRange = "0:2,1:3"
	where := messagesWhere(element(ua.FilterOperatorAnd, resultOf(1), true), element(ua.FilterOperatorInList, fieldOperand(0, "Severity"), 1.0, "x"))
	path := &ua.RelativePath{Elements: []*ua.RelativePathElement{{ReferenceTypeID: new(ua.NodeID), TargetName: Name{2, "Point"}.ua()}}}
	header := len(must(ua.Encode(wire.RequestHeader(nil, 0))))
	for _, request := range []ua.Request{
		&ua.ReadRequest{NodesToRead: []*ua.ReadValueID{counter, events}}, browseRequest(1, browsing("i=85", 0, 0, true, 0)), journalCall("Open", uint8(1)),
		&ua.BrowseNextRequest{ContinuationPoints: [][]byte{{1}}}, new(ua.GetEndpointsRequest), new(ua.FindServersRequest), new(ua.CloseSessionRequest),
		&ua.TranslateBrowsePathsToNodeIDsRequest{BrowsePaths: []*ua.BrowsePath{{StartingNode: standard(85).ua(), RelativePath: path}}},
		&ua.RegisterNodesRequest{NodesToRegister: []*ua.NodeID{counter.NodeID}}, &ua.UnregisterNodesRequest{NodesToUnregister: []*ua.NodeID{counter.NodeID}},
		&ua.ReadRequest{NodesToRead: []*ua.ReadValueID{namespaces}}, itemsRequest(subscription, namespaces, ua.MonitoringParameters{SamplingInterval: 60_000}),
		new(ua.CreateSubscriptionRequest), &ua.ModifySubscriptionRequest{SubscriptionID: subscription},
		&ua.SetPublishingModeRequest{SubscriptionIDs: []uint32{subscription}}, &ua.DeleteSubscriptionsRequest{SubscriptionIDs: []uint32{subscription}},
		itemsRequest(subscription, counter, ua.MonitoringParameters{}), itemsRequest(subscription, events, ua.MonitoringParameters{Filter: where}),
		&ua.ModifyMonitoredItemsRequest{SubscriptionID: subscription, ItemsToModify: []*ua.MonitoredItemModifyRequest{{MonitoredItemID: 1, RequestedParameters: new(ua.MonitoringParameters)}}},
		&ua.SetMonitoringModeRequest{SubscriptionID: subscription, MonitoredItemIDs: []uint32{1}}, &ua.DeleteMonitoredItemsRequest{SubscriptionID: subscription, MonitoredItemIDs: []uint32{1}},
		&ua.PublishRequest{SubscriptionAcknowledgements: []*ua.SubscriptionAcknowledgement{{SubscriptionID: subscription, SequenceNumber: 1}}},
		&ua.RepublishRequest{SubscriptionID: subscription, RetransmitSequenceNumber: 1},
	} {
		request.SetHeader(wire.RequestHeader(nil, 0))
		f.Add(ua.ServiceTypeID(request), must(ua.Encode(request))[header:])
	}
	f.Fuzz(func(t *testing.T, service uint16, fields []byte) {
		if service == id.ActivateSessionRequest_Encoding_DefaultBinary {
			t.Skip("the rig has no keys")
		}
		withRig(t, func(r *rig) {
			r.addJournal()
			r.watchCounter(3, true)
			r.count(1, 2)
			start := must(ua.Encode(struct {
				Service *ua.NodeID
				Header  *ua.RequestHeader
			}{standard(uint32(service)).ua(), wire.RequestHeader(r.conn.session.token, 0)}))
			r.equal(r.conn.dispatch(wire.Message{Body: append(start, fields...)}, r.conn.newClaim()), nil)
			requests := []uint32{0}
			if r.conn.session != nil {
				requests = append(requests, r.send(new(ua.PublishRequest)))
			}
			r.count(3, 4, 5)
			r.point.Emit(Event{})
			time.Sleep(2 * maxKeepAliveTime)
			for _, request := range requests {
				if _, err := answer[ua.PublishResponse](r, request); errors.Is(err, errNoAnswer) {
					t.Fatalf("request %d was never answered", request)
				}
			}
		})
	})
}
