package smi

import (
	"bytes"
	"context"
	"io"
	"time"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Oversight is what a point offers beyond the standard, so that an MDM can plan an update, judge it and take it back.
// Its methods are called on the goroutines of clients, and may wait for the disk.
type Oversight interface {
	Snapshot() ([]byte, error)
	// Package returns the size of an item's current or previous package, and a function that reads it.
	Package(item signing.Item, previous bool) (size int64, read func() ([]byte, error))
	// Bar keeps a package from being activated, and Pardon forgets that it has failed.
	Bar(id signing.Digest, reason string) error
	Pardon(id signing.Digest) error
	// Confirm ends the trial of a config item. It fails unless that item is the current one.
	Confirm(id signing.Digest) error
}

var (
	argDigest  = opcua.NewArgument("Digest", opcua.String, "The ID of a package")
	argReason  = opcua.NewArgument("Reason", opcua.String, "")
	argSeconds = opcua.NewArgument("Seconds", opcua.UInt32, "How long the point waits for Confirm")
)

type trialKey struct{}

// Trial tells [Items.Activate] how long the item is on trial, or returns 0 for an activation that is final.
func Trial(ctx context.Context) time.Duration {
	trial, _ := ctx.Value(trialKey{}).(time.Duration)
	return trial
}

type conductNodes struct {
	bootID                            *opcua.Variable[string]
	goodTurns, failedTurns, fallbacks *opcua.Variable[uint32]
	released, fromService, onTrial    *opcua.Variable[bool]
	failures                          *opcua.Variable[[]string]
}

// SetConduct publishes how the point behaves. It needs [Options.Oversight].
func (s *Service) SetConduct(c model.Conduct) {
	n := &s.nodes.conduct
	n.bootID.Set(c.BootID)
	n.failedTurns.Set(c.FailedTurns)
	n.fallbacks.Set(c.Fallbacks)
	n.goodTurns.Set(c.GoodTurns)
	n.fromService.Set(c.ReleasedFromService)
	n.released.Set(c.Released)
	n.onTrial.Set(c.OnTrial)
	if s.onTrial != c.OnTrial {
		s.onTrial = c.OnTrial
		s.dial()
	}
}

// SetFailures publishes the failures that the point remembers. It needs [Options.Oversight].
func (s *Service) SetFailures(failures []model.Failure) {
	var lines []string
	for _, f := range failures {
		lines = append(lines, f.String())
	}
	s.nodes.conduct.failures.Set(lines)
}

// ItemsChanged publishes a change in the store that no MDM has asked for.
func (s *Service) ItemsChanged() { s.recheck() }

func (s *Service) addOversight(root object) {
	o := s.options.Oversight
	if o == nil {
		return
	}
	s.nodes.conduct = conductNodes{
		bootID:      variable(root, model.BootID, opcua.String),
		goodTurns:   variable(root, model.GoodTurns, opcua.UInt32),
		failedTurns: variable(root, model.FailedTurns, opcua.UInt32),
		fallbacks:   variable(root, model.Fallbacks, opcua.UInt32),
		released:    variable(root, model.Released, opcua.Boolean),
		fromService: variable(root, model.ReleasedFromService, opcua.Boolean),
		onTrial:     variable(root, model.OnTrial, opcua.Boolean),
		failures:    variable(root, model.Failures, opcua.StringArray),
	}
	addDownload(root, model.Snapshot, func() (int64, func() ([]byte, error)) {
		data, err := o.Snapshot()
		return int64(len(data)), func() ([]byte, error) { return data, err }
	})
	s.addVerdict(root, model.Bar, func(c *opcua.Call, id signing.Digest) error { return o.Bar(id, argReason.Get(c)) }, argReason)
	s.addVerdict(root, model.Pardon, func(_ *opcua.Call, id signing.Digest) error { return o.Pardon(id) })
}

func (s *Service) addItemOversight(to object, item signing.Item) {
	o := s.options.Oversight
	if o == nil {
		return
	}
	addDownload(to, model.CurrentFile, func() (int64, func() ([]byte, error)) { return o.Package(item, false) })
	addDownload(to, model.PreviousFile, func() (int64, func() ([]byte, error)) { return o.Package(item, true) })
	if item != signing.Config { // logic and safety data never change without an MDM
		return
	}
	s.addVerdict(to, model.Confirm, func(_ *opcua.Call, id signing.Digest) error { return o.Confirm(id) })
	to.AddMethod(to.name(model.ActivateOnTrial), opcua.Method{In: []opcua.Parameter{argSeconds}, Handle: func(c *opcua.Call) error {
		trial := time.Duration(argSeconds.Get(c)) * time.Second
		return s.command(c, entryFor(model.Activate, item), func(now time.Duration) error {
			if trial == 0 || trial > model.MaxTrial {
				return opcua.Refuse(ua.StatusBadOutOfRange, "a trial lasts from 1s to %v", model.MaxTrial)
			}
			return s.activate(now, item, trial)
		})
	}})
}

func addDownload(to object, name model.Name, file func() (size int64, read func() ([]byte, error))) {
	to.AddDownload(to.name(name), opcua.Download{
		Size: func() int64 {
			size, _ := file()
			return size
		},
		Open: func(*opcua.Call) (io.ReadCloser, error) {
			_, read := file()
			data, err := read()
			if err != nil {
				return nil, opcua.Refuse(ua.StatusBadNotFound, "%v", err)
			}
			return io.NopCloser(bytes.NewReader(data)), nil
		},
	})
}

// addVerdict adds a method about one package. Any maintainer may call it in any state, registered or not.
func (s *Service) addVerdict(to object, name model.Name, work func(*opcua.Call, signing.Digest) error, more ...opcua.Parameter) {
	to.AddMethod(to.name(name), opcua.Method{In: append([]opcua.Parameter{argDigest}, more...), Handle: func(c *opcua.Call) error {
		entry := audit.Entry{Action: string(name), Digest: argDigest.Get(c)}
		id, err := signing.ParseDigest(entry.Digest)
		if err != nil {
			err = opcua.Refuse(ua.StatusBadInvalidArgument, "%v", err)
		} else {
			err = work(c, id)
		}
		return s.request(c, entry, func(_ time.Duration, from *caller) error {
			if err == nil {
				entry.Outcome, entry.Who = audit.Done, from.who
				s.record(entry)
			}
			return err
		})
	}})
}
