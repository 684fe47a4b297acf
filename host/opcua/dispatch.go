package opcua

import (
	"errors"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/internal/codec"
	"example.org/pointhost/host/opcua/wire"
)

// request is a service call that awaits its answer.
type request struct {
	*connection
	id      uint32
	header  ua.RequestHeader
	memory  *claim
	session *session // the connection's, when the request came
}

// stage is how far a client must have come to use a service.
type stage uint8

const (
	anyChannel stage = iota
	secureChannel
	createdSession
	activeSession
)

// service decodes a request and sees to its answer.
type service struct {
	needs stage
	serve func(r *request, fields []byte) error
}

// services is all that the server does. A request is decoded only once its client has reached the stage.
func services() map[uint32]service {
	return map[uint32]service{
		id.GetEndpointsRequest_Encoding_DefaultBinary:    direct(anyChannel, (*request).getEndpoints),
		id.FindServersRequest_Encoding_DefaultBinary:     direct(anyChannel, (*request).findServers),
		id.CreateSessionRequest_Encoding_DefaultBinary:   direct(secureChannel, (*request).createSession),
		id.ActivateSessionRequest_Encoding_DefaultBinary: direct(secureChannel, (*request).activateSession),
		id.CloseSessionRequest_Encoding_DefaultBinary:    direct(createdSession, (*request).closeSession),

		id.ReadRequest_Encoding_DefaultBinary:                          direct(activeSession, (*request).read),
		id.BrowseRequest_Encoding_DefaultBinary:                        direct(activeSession, (*request).browse),
		id.BrowseNextRequest_Encoding_DefaultBinary:                    direct(activeSession, (*request).browseNext),
		id.TranslateBrowsePathsToNodeIDsRequest_Encoding_DefaultBinary: direct(activeSession, (*request).translate),
		id.RegisterNodesRequest_Encoding_DefaultBinary:                 direct(activeSession, (*request).registerNodes),
		id.UnregisterNodesRequest_Encoding_DefaultBinary:               direct(activeSession, (*request).unregisterNodes),

		id.CallRequest_Encoding_DefaultBinary: queued(calls, (*request).call),

		id.CreateSubscriptionRequest_Encoding_DefaultBinary:   queued(subscriptions, (*request).createSubscription),
		id.ModifySubscriptionRequest_Encoding_DefaultBinary:   queued(subscriptions, (*request).modifySubscription),
		id.SetPublishingModeRequest_Encoding_DefaultBinary:    queued(subscriptions, (*request).setPublishingMode),
		id.DeleteSubscriptionsRequest_Encoding_DefaultBinary:  queued(subscriptions, (*request).deleteSubscriptions),
		id.CreateMonitoredItemsRequest_Encoding_DefaultBinary: queued(subscriptions, (*request).createItems),
		id.ModifyMonitoredItemsRequest_Encoding_DefaultBinary: queued(subscriptions, (*request).modifyItems),
		id.SetMonitoringModeRequest_Encoding_DefaultBinary:    queued(subscriptions, (*request).setMonitoringMode),
		id.DeleteMonitoredItemsRequest_Encoding_DefaultBinary: queued(subscriptions, (*request).deleteItems),
		id.PublishRequest_Encoding_DefaultBinary:              queued(subscriptions, (*request).publish),
		id.RepublishRequest_Encoding_DefaultBinary:            queued(subscriptions, (*request).republish),
	}
}

// direct makes a service that runs on the goroutine that reads the connection.
func direct[T any](needs stage, handle func(*request, *T) (ua.Response, error)) service {
	return service{needs, func(r *request, fields []byte) error {
		var decoded T
		err := decode(r, fields, &decoded)
		if err == nil {
			r.reply(handle(r, &decoded))
		}
		return err
	}}
}

func calls(s *session) chan<- func()         { return s.calls }
func subscriptions(s *session) chan<- func() { return s.publisher.jobs }

// queued makes a service that runs on one of the session's goroutines.
func queued[T any](queue func(*session) chan<- func(), handle func(*request, *T) (ua.Response, error)) service {
	return service{activeSession, func(r *request, fields []byte) error {
		var decoded T
		if err := decode(r, fields, &decoded); err != nil {
			return err
		}
		r.memory = r.memory.move()
		job := func() {
			defer r.memory.release()
			r.reply(handle(r, &decoded))
		}
		select {
		case queue(r.session) <- job:
			return nil
		case <-r.session.ctx.Done():
		case <-r.ctx.Done():
		}
		r.memory.release()
		return nil
	}}
}

func decode[T any](r *request, fields []byte, into *T) error {
	_, err := codec.Decode(fields, into, codec.Room{Limit: maxDecodedRequest, Take: r.memory.take})
	return err
}

// dispatch returns an error if the connection must end.
func (c *connection) dispatch(m wire.Message, memory *claim) error {
	r := &request{connection: c, id: m.RequestID, memory: memory, session: c.session}
	number, fields, err := wire.Split(m.Body)
	if err != nil {
		return err
	}
	s, known := c.server.services[number]
	if !c.channel.Secure() && (!known || s.needs > anyChannel) {
		return Refuse(ua.StatusBadSecurityPolicyRejected, "without security there is only GetEndpoints and FindServers; use SignAndEncrypt")
	}
	if !c.active() {
		if c.requests++; c.requests > maxStrangerRequests {
			return Refuse(ua.StatusBadTooManyOperations, "over %d requests came without a session", maxStrangerRequests)
		}
	}
	if err := decode(r, fields, &r.header); err != nil {
		status, reason := wire.Describe(err)
		return Refuse(status, "%s", reason)
	}
	// No service reads these, and a client can make them large.
	r.header.AuditEntryID, r.header.AdditionalHeader = "", nil
	memory.keep(len(m.Body))
	switch {
	case !known:
		err = ua.StatusBadServiceUnsupported
	case s.needs >= createdSession && (c.session == nil || !c.session.hasToken(r.header.AuthenticationToken)):
		err = ua.StatusBadSessionIDInvalid
	case s.needs == activeSession && !c.active():
		err = ua.StatusBadSessionNotActivated
	default:
		err = s.serve(r, fields)
	}
	if err != nil {
		r.reply(nil, err)
	}
	return nil
}

// errLater says that a service has kept the request, to answer it when it can.
var errLater = errors.New("answered later")

func (r *request) reply(response ua.Response, err error) {
	if errors.Is(err, errLater) {
		return
	}
	defer r.memory.release()
	var body []byte
	if err == nil {
		body, err = r.encode(response)
	}
	if err != nil {
		status, reason := wire.Describe(err)
		header := wire.ResponseHeader(r.header.RequestHandle)
		header.ServiceResult, header.ServiceDiagnostics = status, diagnostic(reason)
		body, err = wire.Encode(&ua.ServiceFault{ResponseHeader: header})
	}
	if err == nil {
		err = r.out.Send(r.id, body)
	}
	if err != nil {
		r.stop(err)
	}
}

func (r *request) encode(response ua.Response) ([]byte, error) {
	response.SetHeader(wire.ResponseHeader(r.header.RequestHandle))
	body, err := codec.Measure(response)
	if err != nil {
		return nil, Refuse(ua.StatusBadEncodingError, "%v", err)
	}
	if body.Size > int64(r.maxResponse()) {
		return nil, ua.StatusBadResponseTooLarge
	}
	if err := r.memory.take(int(body.Size)); err != nil {
		return nil, err
	}
	return body.Encode(), nil
}

func (r *request) maxResponse() int {
	if r.session != nil {
		return min(r.session.maxResponse, r.out.MaxSendSize())
	}
	return r.out.MaxSendSize()
}

func diagnostic(reason string) *ua.DiagnosticInfo {
	info := &ua.DiagnosticInfo{AdditionalInfo: reason}
	info.UpdateMask()
	return info
}

// each does the operations of a request, if there are some and not too many.
func each[T, R any](operations []T, limit int, do func(T) R) ([]R, error) {
	if len(operations) == 0 {
		return nil, ua.StatusBadNothingToDo
	}
	if len(operations) > limit {
		return nil, Refuse(ua.StatusBadTooManyOperations, "the limit is %d operations in a request", limit)
	}
	results := make([]R, len(operations))
	for i, operation := range operations {
		results[i] = do(operation)
	}
	return results, nil
}
