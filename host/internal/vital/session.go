package vital

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"sync"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/rate"
)

var (
	// requestLimit is the pace at which a child is read, and so bounds the work that it can cause.
	requestLimit = rate.Limit{Burst: 1000, Interval: 2 * time.Millisecond}
	// lineLimit keeps a child from pushing the point's own lines out of the log.
	lineLimit = rate.Limit{Burst: 500, Interval: 50 * time.Millisecond}
)

// session is the port to one child.
type session struct {
	point      *Point
	child      Child
	gate       port.Gate
	ctx        context.Context // its cause is why the session ended
	end        context.CancelCauseFunc
	goroutines sync.WaitGroup

	// These belong to the reader.
	lines     rate.Bucket
	lostLines uint64

	mu      sync.Mutex
	replies []port.Reply
	// Each of these is closed by the answer to a probe: to the next, and to the one that has been sent.
	nextProbe, sentProbe chan struct{}
	stopping             bool
}

func (p *Point) newSession(child Child) *session {
	s := &session{point: p, child: child}
	s.ctx, s.end = context.WithCancelCause(context.Background())
	s.goroutines.Go(func() { s.end(s.read()) })
	s.goroutines.Go(func() { s.end(s.write()) })
	p.session.Store(s)
	return s
}

// tell changes what the next message has.
func (s *session) tell(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
	wake(s.point.outbox.wake)
}

// probe returns a channel that is closed once the child shows all that the outbox has now.
func (s *session) probe() (answer chan struct{}) {
	s.tell(func() {
		if s.nextProbe == nil {
			s.nextProbe = make(chan struct{})
		}
		answer = s.nextProbe
	})
	return answer
}

// stop gives the child time to write its logs.
func (s *session) stop() {
	s.tell(func() { s.stopping = true })
	s.await(nil, patience)
}

func (s *session) await(done chan struct{}, limit time.Duration) {
	select {
	case <-done:
	case <-s.ctx.Done():
	case <-time.After(limit):
	}
}

// write is the only goroutine that can be held up by the child.
func (s *session) write() error {
	p, sender := s.point, port.NewSender(s.child)
	var view, sentView port.View
	var events []port.Event
	var sentCredentials uint64
	for start := p.start(); s.ctx.Err() == nil; start = nil {
		// In this order, a reply or a probe never overtakes the notes and the view that came before it.
		m := s.takeMessage()
		events = p.outbox.takeEvents(start != nil, events)
		m.Start, m.Events = start, events
		view = p.view()
		if !reflect.DeepEqual(&view, &sentView) {
			m.View, sentView = &view, view
		}
		if set, version := p.keeper.Credentials(); version != sentCredentials {
			m.Credentials, sentCredentials = set, version
		}
		m.Now, m.Sure = p.keeper.Now()
		if err := sender.Send(&m); err != nil {
			return fmt.Errorf("%w: %w", errGone, err)
		}
		select {
		case <-p.outbox.wake:
		case <-s.ctx.Done():
		}
	}
	return nil
}

func (s *session) takeMessage() port.Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	m := port.Message{Replies: s.replies, Probe: s.sentProbe == nil && s.nextProbe != nil, Stop: s.stopping}
	s.replies = nil
	if m.Probe {
		s.sentProbe, s.nextProbe = s.nextProbe, nil
	}
	for _, reply := range m.Replies {
		s.gate.Answered(reply.Verb)
	}
	return m
}

func (s *session) read() error {
	var requests rate.Bucket
	cancel := func() {}
	defer func() { cancel() }()
	for {
		for !requests.Allow(requestLimit, time.Now()) {
			time.Sleep(requestLimit.Interval)
		}
		r, err := port.ReadRequest(s.child, &s.gate, s.point.items.roomFor)
		if err != nil && !errors.Is(err, port.ErrViolation) {
			err = errGone
		}
		switch {
		case err != nil:
		case r.Verb == port.Alive:
			s.hearAlive()
		case r.Verb == port.Recorded:
			s.point.outbox.dropRecords(r.Number)
		case r.Verb == port.Log:
			err = s.log(r)
		case r.Verb == port.Cancel:
			cancel()
		case r.Verb.Cancellable():
			cancel = s.begin(r)
		default:
			s.begin(r)
		}
		if err != nil {
			return err
		}
	}
}

func (s *session) hearAlive() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.sentProbe != nil {
		close(s.sentProbe)
		s.sentProbe = nil
	}
	if s.nextProbe != nil {
		wake(s.point.outbox.wake)
	}
}

// log marks each line as the child's. An audit entry, which no other writes, passes whatever the log's level.
func (s *session) log(r *port.Request) error {
	record, err := r.LogRecord()
	if err != nil {
		return err
	}
	log := s.point.log
	if record.Message != audit.Message {
		if !log.Enabled(s.ctx, record.Level) {
			return nil
		}
		record.AddAttrs(slog.String(port.ProcessKey, "maintenance"))
	}
	if !s.lines.Allow(lineLimit, record.Time) {
		s.lostLines++
		return nil
	}
	if s.lostLines > 0 {
		record.AddAttrs(slog.Uint64("lost_lines", s.lostLines))
		s.lostLines = 0
	}
	_ = log.Handler().Handle(s.ctx, record) // there is nowhere to report it
	return nil
}

// begin serves a request that has a reply. The gate lets in one of each verb at a time.
func (s *session) begin(r *port.Request) context.CancelFunc {
	ctx, cancel := context.WithCancel(s.ctx)
	s.goroutines.Go(func() {
		defer cancel()
		p, reply := s.point, port.Reply{Verb: r.Verb}
		if crash := contain.Panic(p.log, r.Verb.String(), func() { reply.Err = p.serve(ctx, r, &reply) }); crash != nil {
			reply.Err = crash
		}
		p.settle()
		s.tell(func() { s.replies = append(s.replies, reply) })
	})
	return cancel
}
