// Package mdm is the Maintenance and Data Management's side of SMI.
package mdm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/pointctl/internal/uaclient"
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

	client     *uaclient.Client
	registered bool
	changed    chan struct{} // signals a change of state
	lost       error         // why changed was closed
}

// RefusalError is the point's own word that it did not do something.
type RefusalError struct {
	// What is the refused method, or the item and the state in which it ended.
	What   string
	Reason string
}

func (e *RefusalError) Error() string { return e.What + ": " + e.Reason }

// Connect dials the endpoint or, without one, waits for a reverse connect until ctx ends.
func Connect(ctx context.Context, cfg Config) (*Point, error) {
	if cfg.Endpoint == "" {
		l, err := Listen(cfg)
		if err != nil {
			return nil, err
		}
		defer l.Close()
		return l.Accept(ctx, cfg.Name)
	}
	client, err := uaclient.Dial(ctx, cfg.Endpoint, cfg.Client)
	if err != nil {
		return nil, err
	}
	p, err := attach(ctx, client)
	if err == nil && cfg.Name != "" && p.Name != cfg.Name {
		p.Close()
		return nil, fmt.Errorf("the point at %s is %q, not %q", cfg.Endpoint, p.Name, cfg.Name)
	}
	return p, err
}

func attach(ctx context.Context, client *uaclient.Client) (*Point, error) {
	p := &Point{client: client}
	_, err := client.Resolve(ctx, nil, client.Name(model.Namespace, string(model.Root)))
	if err == nil {
		p.Name, err = uaclient.ReadAs[string](ctx, client, node(model.PointName))
	}
	if err != nil {
		p.Close()
		return nil, fmt.Errorf("the server does not offer %s: %w", model.Namespace, err)
	}
	return p, nil
}

// Close ends the connection, and with it any update that is in progress.
func (p *Point) Close() { _ = p.client.Close() }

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
	_, err := p.client.Call(ctx, node(path[:len(path)-1]...), node(path...))
	return explain(err, path...)
}

// explain tells the point's answer to a request from a fault on the way.
func explain(err error, path ...model.Name) error {
	if e, ok := errors.AsType[*wire.Error](err); ok && e.Remote && !errors.Is(err, uaclient.ErrDisconnected) {
		return &RefusalError{strings.Trim(fmt.Sprint(path), "[]") + " refused", cmp.Or(e.Reason, wire.StatusName(e.Status))}
	}
	return err
}

// register subscribes to the states and sends Registrations_Ready (SMI-XX IF SD 1.1.1, 1.1.2).
func (p *Point) register(ctx context.Context) error {
	if p.changed == nil {
		if err := p.subscribe(ctx); err != nil {
			return err
		}
	}
	if p.registered {
		return nil
	}
	err := p.call(ctx, model.RegistrationsReady)
	p.registered = err == nil
	return err
}

func (p *Point) subscribe(ctx context.Context) error {
	states := []*ua.NodeID{node(model.UpdateInitState), node(model.Operation), node(model.Element)}
	for _, item := range signing.Items() {
		states = append(states, node(nameOf(item), model.Preload), node(nameOf(item), model.Activation))
	}
	subscription, err := p.client.Subscribe(ctx)
	if err == nil {
		err = subscription.Monitor(ctx, states...)
	}
	if err != nil {
		return explain(err, "Subscribe")
	}
	p.changed = make(chan struct{}, 1)
	go func() {
		defer close(p.changed)
		for p.lost == nil {
			_, p.lost = subscription.Next(context.WithoutCancel(ctx)) // Close ends it
			select {
			case p.changed <- struct{}{}:
			default:
			}
		}
	}()
	return nil
}

// await returns the first status that meets a condition. A notification only prompts a
// new reading, so nothing depends on one that was queued before the last request.
func (p *Point) await(ctx context.Context, met func(*Status) bool) (*Status, error) {
	for {
		status, err := p.Status(ctx)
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
	log := cappedBuffer{limit: maxAudit}
	if _, err := p.client.Download(ctx, node(model.AuditLog), &log); err != nil {
		return nil, explain(err, model.AuditLog)
	}
	return audit.Parse(log.data.Bytes())
}
