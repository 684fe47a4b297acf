package maint

import (
	"context"
	"fmt"
	"time"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/store"
	"example.org/pointhost/host/update"
	"example.org/pointhost/host/version"
	"example.org/pointhost/signing"
)

// Loaded is what a boot has read from the disk.
type Loaded struct {
	update.Boot
	identity config.Identity
	active   update.Package // the logic
	// link is the point's end of RaSTA. The core finds out for itself if it is not valid.
	link rasta.Config
	// damage is a fault that an update can mend, and fatal one that it cannot.
	damage, fatal error
	// Unusable says why the point could never connect with what it has loaded.
	Unusable error
}

// Load verifies the stored items, and reads the basic data. It waits for the disk.
func (m *Maintenance) Load(ctx context.Context) *Loaded {
	m.storeInUse.Lock()
	defer m.storeInUse.Unlock()
	m.trial.bootDue.Store(false)
	l := new(Loaded)
	l.identity, l.fatal = m.file.Identity()
	l.Boot, l.damage = m.updates.Load(ctx)
	l.active = m.updates.Status(signing.Logic).Active
	m.keepWayIn(&l.Other.SMI)
	m.applyTrust()
	var err error
	if l.Other.Network, err = m.keeper.UseNetwork(l.Other.Network); err != nil && l.damage == nil {
		l.damage = fmt.Errorf("network: %w", err)
	}
	// With a config or safety item in force an MDM has reached the point, and can send other safety data.
	reached := m.updates.Status(signing.Config).Active.Version != "" || m.updates.Status(signing.Safety).Active.Version != ""
	if l.link, err = l.identity.Link(&l.Safety); err != nil && l.fatal == nil && !reached {
		l.Unusable = fmt.Errorf("network: %w", err)
	}
	return l
}

func (l *Loaded) logic() core.Logic { return handle(l.Logic, l.active) }

func handle(instance *update.Logic, p update.Package) core.Logic {
	logic := core.Logic{Label: core.Label{Digest: p.Payload, Version: p.Version.String()}}
	if instance != nil {
		logic.Instance = instance
	}
	return logic
}

// loadIfWanted keeps one load at most in flight, however many boots have begun and ended since it started.
func (s *side) loadIfWanted() {
	boot := s.state.Boot
	if boot == 0 || s.loading {
		return
	}
	s.loading = true
	s.spawn(func() {
		defer s.warnIfSlow("loading the store")()
		l := s.Load(s.ctx)
		s.post(func(time.Duration) {
			s.loading = false
			s.finishBoot(boot, l)
		})
	})
}

func (s *side) finishBoot(boot uint64, l *Loaded) {
	err := s.ask(core.Request{Kind: core.Boot, Number: boot, Logic: l.logic(), Setup: core.Setup{
		Point: l.Safety.Point, SCI: l.identity.SCI(&l.Safety), RaSTA: l.link, Network: l.Other.Network,
		MDM: l.Other.SMI.MDMUsed, NoMaintenance: l.Safety.SCI.NoMaintenance, Damage: l.damage, Fatal: l.fatal,
	}})
	// The first is shown even if it was overtaken, as in a point that starts without voltage.
	if err != nil && l != s.lastBoot.Load() {
		return
	}
	s.lastBoot.Store(l)
	name := l.identity.Name()
	s.journal.Note(journal.KindBoot, fmt.Sprintf("pointd %s boots %q with logic %v and CSS %v", version.String(), name, l.active.Version, l.CSS))
	s.log.Info("booting", "point", name, "logic", l.active.Version, "css", l.CSS, "csns", l.CSNS)
	s.showBoot(l)
}

func (s *side) showBoot(l *Loaded) {
	s.endpoints.setMarks(l.Other.Marks)
	s.sdiLine.Dial(s.ctx, l.Other.SMI.ReverseConnectSDI, s.spawn, s.server.ReverseConnectReadOnly)
	s.smi.Configure(l.Other.SMI)
	s.smi.SetName(l.identity.Name())
	s.sdi.Booted(&sdi.Config{
		Name: l.identity.Name(), Point: l.Safety.Point, RaSTA: l.link, Network: l.Other.Network,
		PDIVersion: l.Safety.SCI.Version, CSS: l.CSS.String(), CSNS: l.CSNS.String(),
	}, (*store.Retained)(&s.state.Retained))
}
