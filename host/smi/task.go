package smi

import (
	"context"
	"errors"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// task is one pass of an item through PRELOADING or ACTIVATING.
type task struct {
	item   signing.Item
	entry  audit.Entry // what the audit log will say of it
	ctx    context.Context
	cancel context.CancelCauseFunc
}

func entryFor(action model.Name, item signing.Item) audit.Entry {
	return audit.Entry{Action: string(action), Item: item.String()}
}

func (s *Service) beginTask(action model.Name, item signing.Item) *task {
	t := &task{item: item, entry: entryFor(action, item)}
	t.entry.Who = s.mdm.who
	t.ctx, t.cancel = context.WithCancelCause(s.ctx)
	s.task = t
	return t
}

func (t *task) notePackage(p model.Package) { t.entry.Version, t.entry.Digest = p.Version, p.Digest }

func (s *Service) endTask(state itemState, versions model.Versions) {
	t := s.task
	s.task = nil
	t.cancel(nil)
	switch {
	case state.reason != "":
		t.entry.Outcome, t.entry.Reason = audit.Refused, state.reason
		s.record(t.entry)
	case state.ready: // a preload; the worker records an activation
		t.entry.Outcome = audit.Done
		t.notePackage(versions.Preloaded)
		s.record(t.entry)
	}
}

// verify runs the junction after PRELOADING on the worker.
func (s *Service) verify(t *task, preload func() error) {
	s.machine.close()
	s.worker.run(func() {
		err := context.Cause(t.ctx)
		if err == nil {
			err = preload()
		}
		s.options.Do(func(now time.Duration) {
			if s.task == t {
				s.machine.verified(now, err)
			}
		})
	})
}

func (s *Service) preloadPrevious(now time.Duration, item signing.Item) error {
	if err := s.machine.open(now, item); err != nil {
		return err
	}
	t := s.beginTask(model.PreloadPrevious, item)
	t.notePackage(s.options.Items.Status(item).Previous)
	s.verify(t, func() error { return s.options.Items.PreloadPrevious(t.ctx, item) })
	return nil
}

func (s *Service) activate(now time.Duration, item signing.Item, trial time.Duration) error {
	if err := s.machine.activate(now, item); err != nil {
		return err
	}
	t := s.beginTask(model.Activate, item)
	t.notePackage(s.options.Items.Status(item).Preloaded)
	s.worker.run(func() {
		reboot, err := false, context.Cause(t.ctx)
		if err == nil {
			reboot, err = s.options.Items.Activate(context.WithValue(t.ctx, trialKey{}, trial), item)
		}
		if err == nil {
			// Recorded here, since the controller may have ended with the commit already made.
			entry := t.entry
			entry.Outcome = audit.Done
			s.options.Audit.Record(entry)
		}
		s.options.Do(func(now time.Duration) {
			s.recheck()
			s.machine.installed(now, reboot, err)
		})
	})
	return nil
}

func (s *Service) discard(item signing.Item) {
	if err := s.options.Items.Discard(item); err != nil {
		s.options.Log.Error("a preloaded item could not be removed", "item", item, "error", err)
	}
}

// transfer takes the bytes of a PreloadFile.
type transfer struct {
	service *Service
	task    *task
	upload  upload // nil until the first byte
	refusal error  // why a Write did not take its bytes
}

func (s *Service) openTransfer(c *opcua.Call, item signing.Item) (opcua.Sink, error) {
	sink := &transfer{service: s}
	err := s.command(c, entryFor(model.PreloadFile, item), func(now time.Duration) error {
		err := s.machine.open(now, item)
		if err == nil {
			sink.task = s.beginTask(model.PreloadFile, item)
		}
		return err
	})
	return sink, err
}

func (f *transfer) aborted() error {
	if cause := context.Cause(f.task.ctx); cause != nil {
		return opcua.Refuse(ua.StatusBadInvalidState, "the transfer was aborted: %v", cause)
	}
	return nil
}

func (f *transfer) Write(p []byte) (int, error) {
	if err := f.aborted(); err != nil || len(p) == 0 {
		return 0, err
	}
	if f.upload == nil {
		f.upload = newUpload(f.task.ctx, p[0])
	}
	n, err := f.upload.Write(p)
	if err == nil {
		return n, nil
	}
	if aborted := f.aborted(); aborted != nil {
		return n, aborted
	}
	f.refusal = err
	if signing.ReasonOf(err) == signing.TooLarge {
		return n, opcua.Refuse(ua.StatusBadOutOfRange, "%v", err)
	}
	return n, opcua.Refuse(ua.StatusBadInvalidArgument, "%v", err)
}

func (f *transfer) preload() (err error) {
	var data []byte
	if f.upload != nil {
		if data, err = f.upload.finish(); err != nil {
			return err
		}
	}
	return f.service.options.Items.Preload(f.task.ctx, f.task.item, data)
}

func (f *transfer) Close() error {
	if err := f.aborted(); err != nil {
		return err
	}
	s, t := f.service, f.task
	s.options.Do(func(time.Duration) {
		if s.task == t {
			s.verify(t, f.preload)
		}
	})
	return nil
}

func (f *transfer) Abort(cause error) {
	if f.refusal != nil {
		cause = f.refusal
	} else if errors.Is(cause, opcua.ErrSessionEnded) {
		cause = errConnectionLost
	} else if status, reason := wire.Describe(cause); status == ua.StatusBadOutOfRange {
		cause = signing.TooLarge.Errorf("%s", reason)
	}
	s, t := f.service, f.task
	s.options.Do(func(now time.Duration) {
		if s.task == t {
			s.machine.abortItem(now, cause)
		}
	})
}
