// Package mdm is the Maintenance and Data Management's side of SMI.
package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// maxAudit is well above what a point keeps of its audit log.
const maxAudit = 8 << 20

// Point is a connection to a point, for one goroutine at a time. The first method that
// changes anything registers as the point's one MDM, which lasts until Close.
type Point struct {
	// Name is the identifier that the point reports.
	Name string
	// OnProgress, if set, hears what an update is doing.
	OnProgress func(Progress)

	*session
	seen      Status    // gathers all readings
	concluded time.Time // when conclude last read the state
	served    bool      // it has been seen in service, or released from it
	retry     Retry
	cuts      cutLog
	redial    func(context.Context) (*Point, error)
}

// session is what ends with a connection.
type session struct {
	client          *uaclient.Client
	life            life // when it was connected
	takesGzip       bool
	maxTransmission [signing.NumItems]time.Duration // 0 if the point does not tell
	// overseen says that the point has the nodes of [model.Conduct], and failures is what it remembered when it was connected.
	overseen bool
	failures []model.Failure
	// fromService says that the point has been in service, and since then only in Maintenance, as far as the readings tell.
	fromService bool
	calledIn    bool // the point has dialled
	closed      bool

	registered bool
	changed    chan struct{} // signals a change of state
	lost       error         // why changed was closed

	// current says that no request or notification has followed the last reading.
	current atomic.Bool
}

// RefusalError is the point's own word that it did not do something.
type RefusalError struct {
	// What is the refused method, or the item and the state in which it ended.
	What   string
	Reason string

	locked bool // another MDM holds the point
}

func (e *RefusalError) Error() string { return e.What + ": " + e.Reason }

// Connect dials the endpoint or, without one, waits for a reverse connect until ctx ends.
func Connect(ctx context.Context, cfg Config) (*Point, error) {
	p, err := connect(ctx, cfg)
	if err == nil {
		cfg.Name = p.Name
		p.cuts.folder = cfg.Cuts
		p.retry, p.redial = cfg.Retry, func(ctx context.Context) (*Point, error) { return connect(ctx, cfg) }
	}
	return p, err
}

func connect(ctx context.Context, cfg Config) (*Point, error) {
	if cfg.Endpoint == "" {
		l, err := Listen(cfg)
		if err != nil {
			return nil, err
		}
		defer l.Close()
		return l.Accept(ctx, cfg.Name)
	}
	client, err := uaclient.Dial(ctx, cfg.Endpoint, withFirstRead(cfg.Client))
	if err != nil {
		return nil, err
	}
	p, err := attach(client)
	if err == nil && cfg.Name != "" && p.Name != cfg.Name {
		p.Close()
		return nil, fmt.Errorf("the point at %s is %q, not %q", cfg.Endpoint, p.Name, cfg.Name)
	}
	return p, err
}

// withFirstRead asks for what attach needs.
func withFirstRead(cfg uaclient.Config) uaclient.Config {
	cfg.FirstRead = []*ua.NodeID{node(model.PointName), node(model.PreloadEncodings)}
	for _, item := range signing.Items() {
		cfg.FirstRead = append(cfg.FirstRead, node(nameOf(item), model.MaxTransmissionTime))
	}
	cfg.FirstRead = append(cfg.FirstRead, node(model.Failures), node(model.BootID), ua.NewNumericNodeID(0, id.Server_ServerStatus_StartTime))
	return cfg
}

func attach(client *uaclient.Client) (*Point, error) {
	p, first := &Point{session: &session{client: client}, cuts: newCutLog("")}, client.First()
	name, err := uaclient.As[string](first[0])
	if err == nil && !client.HasNamespace(model.Namespace) {
		err = errors.New("it has no such namespace")
	}
	if err != nil {
		p.Close()
		return nil, fmt.Errorf("the server does not offer %s: %w", model.Namespace, err)
	}
	// An older point has none of the others.
	encodings, _ := first[1].Data.([]string)
	p.Name, p.seen.Point, p.takesGzip = name, name, slices.Contains(encodings, model.Gzip)
	for i, item := range signing.Items() {
		seconds, _ := first[2+i].Data.(uint32)
		p.maxTransmission[item] = time.Duration(seconds) * time.Second
	}
	failures := first[2+signing.NumItems]
	lines, _ := failures.Data.([]string)
	for _, line := range lines {
		p.failures = append(p.failures, model.ParseFailure(line))
	}
	p.overseen = failures.Err == nil
	p.life.BootID, _ = first[3+signing.NumItems].Data.(string)
	p.life.Started, _ = first[4+signing.NumItems].Data.(time.Time)
	return p, nil
}

// Client returns the connection, for a caller that only reads.
func (p *Point) Client() *uaclient.Client { return p.client }

// Close ends the connection, and with it any update that is in progress.
func (p *Point) Close() {
	p.closed = true
	_ = p.client.Close()
}

func node(path ...model.Name) *ua.NodeID {
	names := []string{string(model.Root)}
	for _, name := range path {
		names = append(names, string(name))
	}
	return uaclient.Node(names...)
}

func nameOf(item signing.Item) model.Name { return model.Name(item.String()) }

// call calls the method at the end of a path.
func (p *Point) call(ctx context.Context, path ...model.Name) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return p.start(path...)(ctx)
}

// start sends a call, so that the next request can share its round trip.
func (p *Point) start(path ...model.Name) (wait func(context.Context) error) {
	p.current.Store(false)
	pending := p.client.StartCall(node(path[:len(path)-1]...), node(path...))
	return func(ctx context.Context) error {
		_, err := pending.Wait(ctx)
		return explain(err, path...)
	}
}

// withAdvice names the key behind the timer that a slow link runs into.
func withAdvice(reason string) string {
	if strings.Contains(reason, "Con_tmax_DataTransmission") {
		return reason + "; raise " + transmissionKey
	}
	return reason
}

// explain tells the point's answer to a request from a fault on the way.
func explain(err error, path ...model.Name) error {
	if e, ok := errors.AsType[*wire.Error](err); ok && e.Remote && !errors.Is(err, uaclient.ErrDisconnected) {
		return &RefusalError{
			What: strings.Trim(fmt.Sprint(path), "[]") + " refused", Reason: withAdvice(cmp.Or(e.Reason, wire.StatusName(e.Status))),
			locked: e.Status == ua.StatusBadLocked,
		}
	}
	return err
}

// register subscribes to the states and sends Registrations_Ready (SMI-XX IF SD 1.1.1, 1.1.2).
func (p *Point) register(ctx context.Context) error {
	if p.registered {
		return nil
	}
	monitored := func(context.Context) error { return nil }
	if p.changed == nil {
		subscription, err := p.client.Subscribe(ctx)
		if err != nil {
			return explain(err, "Subscribe")
		}
		monitored = p.follow(context.WithoutCancel(ctx), subscription) // Close ends it
	}
	err := p.call(ctx, model.RegistrationsReady)
	p.registered = err == nil
	return cmp.Or(err, explain(monitored(ctx), "Subscribe"))
}

func (s *session) follow(ctx context.Context, subscription *uaclient.Subscription) (wait func(context.Context) error) {
	states := []*ua.NodeID{node(model.UpdateInitState), node(model.Operation), node(model.Element)}
	for _, item := range signing.Items() {
		states = append(states, node(nameOf(item), model.Preload), node(nameOf(item), model.Activation))
	}
	s.changed = make(chan struct{}, 1)
	go func() {
		defer close(s.changed)
		for s.lost == nil {
			_, s.lost = subscription.Next(ctx)
			s.current.Store(false)
			select {
			case s.changed <- struct{}{}:
			default:
			}
		}
	}()
	return subscription.StartMonitor(states...)
}

// await returns the first reading of the states and of some items that meets a condition. A notification only
// prompts a new reading, so nothing depends on one that was queued before the last request. A reading that is
// still current serves again: on a slow link, Con_tmax_Response_MDM leaves time for one between two requests.
func (p *Point) await(ctx context.Context, met func(*Status) bool, items ...signing.Item) (*Status, error) {
	if status := p.seen; p.current.Load() && met(&status) {
		return &status, nil
	}
	for {
		select {
		case <-p.changed: // the reading covers it
		default:
		}
		status, err := p.readBriefStatus(ctx, items...)
		if err != nil || met(status) {
			return status, err
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case _, open := <-p.changed:
			if !open {
				return nil, p.lost
			}
		}
	}
}

// Audit fetches the point's audit log, oldest entry first.
func (p *Point) Audit(ctx context.Context) ([]audit.Entry, error) {
	data, err := p.fetch(ctx, node(model.AuditLog), maxAudit)
	if err != nil {
		return nil, explain(err, model.AuditLog)
	}
	return audit.Parse(data)
}
