package vital

import (
	"context"
	"fmt"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/version"
	"example.org/pointhost/signing"
)

// Loaded is what a boot has read from the disk.
type Loaded struct {
	Boot
	identity config.Identity
	active   Package // the logic
	// link is the point's end of RaSTA. The core finds out for itself if it is not valid.
	link rasta.Config
	// damage is a fault that an update can mend, and fatal one that it cannot.
	damage, fatal error
	// Unusable says why the point could never connect with what it has loaded.
	Unusable error
}

// Load verifies the stored items, and reads the basic data. It waits for the disk.
func (p *Point) Load(ctx context.Context) *Loaded {
	defer p.warnIfSlow("loading the store")()
	p.storeInUse.Lock()
	defer p.storeInUse.Unlock()
	p.bootDue.Store(false)
	l := &Loaded{Boot: Boot{Safety: p.file.Safety, Other: p.file.Other}}
	l.identity, l.fatal = p.file.Identity()
	if crash := contain.Panic(p.log, "loading the store", func() { l.Boot, l.damage = p.items.Load(ctx) }); crash != nil {
		l.damage = crash
	}
	l.active = p.items.Status(signing.Logic).Active
	p.useSMI(&l.Other.SMI)
	p.applyTrust()
	var err error
	l.Other.Network, err = p.keeper.UseNetwork(l.Other.Network)
	if err != nil && l.damage == nil {
		l.damage = fmt.Errorf("network: %w", err)
	}
	p.review()
	// With a config or safety item in force an MDM has reached the point, and can send other safety data.
	reached := p.items.Status(signing.Config).Active.Version != "" || p.items.Status(signing.Safety).Active.Version != ""
	l.link, err = l.identity.Link(&l.Safety)
	if err != nil && l.fatal == nil && !reached {
		l.Unusable = fmt.Errorf("network: %w", err)
	}
	return l
}

func handle(instance *Logic, p Package) core.Logic {
	logic := core.Logic{Label: core.Label{Digest: p.Payload, Version: p.Version.String()}}
	if instance != nil {
		logic.Instance = instance
	}
	return logic
}

func (p *Point) bootFirst(c *core.Port, first *Loaded) {
	p.core, p.loading = c, true
	p.goroutines.Go(p.loop)
	reply, _ := c.Call(p.ctx, core.Request{Kind: core.Describe}) // without it, the boot is overtaken
	p.finishBoot(reply.State.Boot, first)
}

// beginBoot keeps one load at most in flight, however many boots begin and end meanwhile.
func (p *Point) beginBoot(number uint64) {
	p.loading = true
	p.goroutines.Go(func() { p.finishBoot(number, p.Load(p.ctx)) })
}

func (p *Point) finishBoot(number uint64, l *Loaded) {
	p.onLoop(func() {
		// The first is shown even if it is overtaken, as in a point that starts without voltage.
		if p.state.Boot == number || p.boot.Load() == nil {
			p.showBoot(number, l)
		}
	})
	// The core refuses a boot that has been overtaken, and asks for the next by itself.
	_ = p.ask(core.Request{Kind: core.Boot, Number: number, Logic: handle(l.Logic, l.active), Setup: core.Setup{
		Point: l.Safety.Point, SCI: l.identity.SCI(&l.Safety), RaSTA: l.link, Network: l.Other.Network,
		MDM: l.Other.SMI.MDMUsed, NoMaintenance: l.Safety.SCI.NoMaintenance, Damage: l.damage, Fatal: l.fatal,
	}})
	p.onLoop(func() { p.loading = false })
}

func (p *Point) showBoot(number uint64, l *Loaded) {
	name, network := l.identity.Name(), l.Other.Network
	network.Keeper, network.KeyLog = nil, nil
	p.boot.Store(&port.Boot{
		Number: number, Name: name, Point: l.Safety.Point, SCI: l.identity.SCI(&l.Safety), RaSTA: l.link,
		Network: network, Marks: l.Other.Marks, CSS: l.CSS.String(), CSNS: l.CSNS.String(),
	})
	p.log.Info("booting", "point", name, "logic", l.active.Version, "css", l.CSS, "csns", l.CSNS)
	p.outbox.addLine(journal.KindBoot, fmt.Sprintf("pointd %s boots %q with logic %v and CSS %v", version.String(), name, l.active.Version, l.CSS))
}
