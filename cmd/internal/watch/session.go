package watch

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"
	"golang.org/x/sync/errgroup"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/sdi/model"
)

// journalTail is how much of a journal's end is parsed. Each of its blocks stands by itself.
const journalTail = 1 << 20

// session is one connection to a point.
type session struct {
	*watcher
	client *uaclient.Client
	// fetching is held during the download of a journal, by one point of the fleet at a time.
	fetching chan struct{}

	// clock is the controller's last time, and due is when the next one is overdue.
	clock, due time.Time
}

// run follows the point until the connection or ctx ends.
func (s *session) run(ctx context.Context) error {
	events, since, err := s.subscribeEvents(ctx)
	if err != nil {
		return fmt.Errorf("%s: %w", s.target.Endpoint, err)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return s.followEvents(ctx, events, since) })
	group.Go(func() error { return s.fetchJournal(ctx) })
	group.Go(func() (err error) {
		for err == nil {
			err = s.followBoot(ctx)
		}
		return err
	})
	return group.Wait()
}

// subscribeEvents also returns the point's time from which on no event is missed.
func (s *session) subscribeEvents(ctx context.Context) (events *uaclient.Subscription, since time.Time, err error) {
	name, err := uaclient.ReadAs[string](ctx, s.client, below(pointPath, model.Identification).node())
	// A point that cannot read its basic data has no name, and is the one that most needs to be seen.
	if err == nil && name != "" && s.target.Name != "" && name != s.target.Name {
		err = fmt.Errorf("the point there is %q, not %q", name, s.target.Name)
	}
	if err == nil {
		events, err = s.client.Subscribe(ctx)
	}
	if err == nil {
		field := func(name model.Name) *ua.QualifiedName { return s.client.Name(model.Namespace, string(name)) }
		err = events.MonitorEvents(ctx, nil, field(model.CommandedPosition), field(model.FailureReason), field(model.TurnTime))
	}
	if err == nil {
		since, err = uaclient.ReadAs[time.Time](ctx, s.client, ua.NewNumericNodeID(0, id.Server_ServerStatus_CurrentTime))
	}
	if err == nil {
		s.change(func() Event { s.history.resume(since); return Event{} })
	}
	return events, since, err
}

func (s *session) followEvents(ctx context.Context, events *uaclient.Subscription, since time.Time) error {
	for {
		n, err := events.Next(ctx)
		switch {
		case err != nil:
			return err
		case n.Lost:
			return errors.New("the point has dropped events that were not fetched in time") // the journal has them
		case n.Event == nil, n.Event.Time.Before(since) && since.Sub(n.Event.Time) < time.Second:
			continue // it belongs to the gap; one that is much older comes from a clock that was set back
		}
		s.change(func() Event { s.history.hear(n.Event.Time); return fromSDI(n.Event) })
	}
}

// followBoot follows the variables until the point boots again, which may change its machines and channels.
func (s *session) followBoot(ctx context.Context) error {
	bootsNode, clockNode := below(pointPath, model.Boots).node(), below(pointPath, model.ControllerTime).node()
	boots, err := uaclient.ReadAs[uint32](ctx, s.client, bootsNode)
	if err != nil {
		return err
	}
	v, err := discover(ctx, s.client)
	if err == nil {
		err = v.read(ctx, s.client)
	}
	if err != nil {
		return err
	}
	changes, err := s.client.Subscribe(ctx)
	if err == nil {
		err = changes.Monitor(ctx, append([]*ua.NodeID{bootsNode, clockNode}, v.nodes...)...)
	}
	if err != nil {
		return err
	}
	s.change(func() Event {
		var before []string
		if s.state != nil {
			before = s.state.Warnings
		}
		s.state = &v.state
		standing := newWarnings(before, v.state.Warnings)
		standing.Time = time.Now().UTC()
		return standing
	})
	for s.due = time.Now().Add(StaleAfter); ; {
		n, err := s.next(ctx, changes)
		switch {
		case err != nil:
			return err
		case n.Lost, n.Node == bootsNode && n.Value.Data != boots:
			return changes.Close(ctx)
		case n.Node == clockNode:
			s.hearClock(n.Value)
		case n.Node != bootsNode:
			s.change(func() Event { return v.store(n.Node, n.Value) })
		}
	}
}

// next waits for a change, and notes meanwhile if the controller's clock stands still.
func (s *session) next(ctx context.Context, changes *uaclient.Subscription) (uaclient.Notification, error) {
	for {
		wait, cancel := context.WithDeadline(ctx, s.due)
		n, err := changes.Next(wait)
		overdue := wait.Err() != nil && ctx.Err() == nil
		if cancel(); err == nil || !overdue {
			return n, err
		}
		if due := s.client.Heard().Add(StaleAfter); s.clock.IsZero() && time.Now().Before(due) {
			s.due = due // the first values are still arriving
			continue
		}
		s.markStale(time.Now(), standsStill)
		s.due = time.Now().Add(StaleAfter)
	}
}

// hearClock takes only a change for a sign of life: the first value may have stood there for days.
func (s *session) hearClock(value uaclient.Value) {
	clock, err := uaclient.As[time.Time](value)
	if err != nil {
		return
	}
	if now := time.Now(); s.clock.IsZero() {
		s.due = now.Add(StaleAfter)
	} else if !clock.Equal(s.clock) {
		s.tick(now, clock)
		s.due = now.Add(StaleAfter)
	}
	s.clock = clock
}

// fetchJournal waits until somebody looks at the point, and then fills the gaps in its history.
func (s *session) fetchJournal(ctx context.Context) error {
	select {
	case <-s.looked:
	case <-ctx.Done():
		return nil
	}
	if !acquire(ctx, s.fetching) {
		return nil
	}
	defer func() { <-s.fetching }()
	var end tail
	var entries []journal.Entry
	_, err := s.client.DownloadGently(ctx, below(pointPath, model.Journal).node(), &end)
	if err == nil {
		entries, err = journal.Parse(end.data)
	}
	recorded := fromJournal(entries)
	s.change(func() Event {
		if err == nil {
			s.history.fill(recorded)
		} else if ctx.Err() == nil && !errors.Is(err, uaclient.ErrDisconnected) {
			return Event{Time: time.Now().UTC(), Level: Warning, Text: clean("no history from the journal: " + err.Error())}
		}
		return Event{}
	})
	return nil
}

// tail keeps the end of a journal.
type tail struct {
	data []byte
	size int
}

func (t *tail) Write(p []byte) (int, error) {
	if t.size += len(p); t.size > journal.MaxSize {
		return 0, fmt.Errorf("it is larger than %d MiB", journal.MaxSize>>20)
	}
	t.data = last(append(t.data, p...), journalTail)
	return len(p), nil
}
