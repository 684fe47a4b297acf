package smi

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
)

// caller is a client's session.
type caller struct {
	id      uint64
	ctx     context.Context // ends with the session
	who     string
	reverse bool
	session *opcua.Session
}

func describePeer(p opcua.Peer) string {
	if p.Fingerprint == "" {
		return p.String()
	}
	return fmt.Sprintf("%v, certificate %.16s", p, p.Fingerprint)
}

// request runs work on the owner's goroutine on behalf of a client, and records a refusal.
func (s *Service) request(c *opcua.Call, entry audit.Entry, work func(time.Duration, *caller) error) error {
	from := &caller{id: c.Session.ID, ctx: c.Context(), who: describePeer(c.Session.Peer), reverse: c.Session.Reverse, session: c.Session}
	var err error
	s.options.Do(func(now time.Duration) {
		if err = work(now, from); err != nil {
			err = s.refuse(entry, from, err)
		}
	})
	// The answer takes a turn of its own, so that the client finds the life cycle's reaction published.
	answer := make(chan error, 1)
	s.options.Do(func(time.Duration) { answer <- err })
	select {
	case err := <-answer:
		return err
	case <-s.ctx.Done():
		return opcua.Refuse(ua.StatusBadShutdown, "the point is shutting down")
	}
}

// command is a request that only the registered MDM may make.
func (s *Service) command(c *opcua.Call, entry audit.Entry, work func(time.Duration) error) error {
	return s.request(c, entry, func(now time.Duration, from *caller) error {
		if err := s.exclusive(now, from); err != nil {
			return err
		}
		if s.mdm == nil {
			return fmt.Errorf("call %s first", model.RegistrationsReady)
		}
		return work(now)
	})
}

func (s *Service) exclusive(now time.Duration, from *caller) error {
	s.noticeDeparture(now)
	if s.mdm != nil && s.mdm.id != from.id {
		return opcua.Refuse(ua.StatusBadLocked, "another MDM is connected: %s", s.mdm.who)
	}
	return nil
}

func (s *Service) register(now time.Duration, from *caller) error {
	// After a cut that the point has not noticed, the MDM's old session would keep it out for minutes.
	if old := s.mdm; old != nil && old.id != from.id && from.ctx.Err() == nil && old.session.Peer.Fingerprint == from.session.Peer.Fingerprint {
		old.session.Dismiss(opcua.Refuse(ua.StatusBadLocked, "the same certificate has taken over from %s", from.session.Peer.Address))
		s.mdm = from // already, so that a reverse connect which it has come by stays up
		s.machine.connectionClosed(now)
		s.mdm = nil
	}
	if err := s.exclusive(now, from); err != nil || s.mdm != nil {
		return err
	}
	s.mdm = from
	s.showMDM(from.who)
	s.machine.registrationsReady(now)
	s.dial()
	context.AfterFunc(from.ctx, func() { s.options.Do(s.noticeDeparture) })
	return nil
}

func (s *Service) noticeDeparture(now time.Duration) {
	if s.mdm != nil && s.mdm.ctx.Err() != nil {
		s.mdm = nil
		s.showMDM("")
		s.machine.connectionClosed(now)
		s.dial()
	}
}

// recorded makes a command leave an entry in the audit log when it is carried out, too.
func (s *Service) recorded(action model.Name, work func() error) func(time.Duration) error {
	return func(time.Duration) error {
		err := work()
		if err == nil {
			s.record(audit.Entry{Outcome: audit.Done, Action: string(action), Who: s.mdm.who})
		}
		return err
	}
}

func (s *Service) refuse(entry audit.Entry, from *caller, err error) error {
	status, reason := ua.StatusBadInvalidState, err.Error()
	if refusal, ok := errors.AsType[*wire.Error](err); ok {
		status, reason = refusal.Status, refusal.Reason
	} else if errors.Is(err, errNotReleased) {
		reason = s.whyNoMaintenance()
	}
	entry.Outcome, entry.Who, entry.Reason = audit.Refused, from.who, reason
	s.record(entry)
	return opcua.Refuse(status, "%s", reason)
}

func (s *Service) whyNoMaintenance() string {
	switch {
	case !s.options.Settings.MDMUsed:
		return "the point is configured without an MDM, so it never enters Maintenance"
	case s.element == model.Operational || s.element == model.WaitingForPDI:
		return fmt.Sprintf("the point is in service (%v); the interlocking must release it for maintenance first", s.element)
	case s.element == model.FallbackMode:
		return "the point is in FALLBACK_MODE; it must be reset first"
	default:
		return fmt.Sprintf("the point is not in Maintenance, but %v", s.element)
	}
}

func (s *Service) record(entry audit.Entry) {
	if entry.Outcome == audit.Refused {
		s.nodes.lastRefusal.Set(entry.Action + ": " + entry.Reason)
	}
	s.options.Audit.Record(entry)
}
