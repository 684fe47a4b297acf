package vital

import (
	"fmt"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/signing"
)

// The manager knows whether a config item is on trial (trial.go). This file ends the trial when its time is up.

const (
	trialSubject = "config item"
	// trialRetry lies between attempts to take an item back.
	trialRetry = time.Minute
)

func (p *Point) resumeTrial() {
	p.Warnings.Set(trialSubject, p.items.trialLost)
	if p.items.OnTrial() {
		p.takeBack("pointd started again before an MDM had confirmed it")
	}
}

// setDeadline needs storeInUse.
func (p *Point) setDeadline(length time.Duration) {
	p.trialEnds = time.Now().Add(length)
	p.trialTimer.Reset(length)
}

// commitConfig needs storeInUse.
func (p *Point) commitConfig(trial time.Duration) error {
	tried := p.items.Status(signing.Config).Active
	tookBack, err := p.items.CommitOnTrial(signing.Config, trial > 0)
	if tookBack {
		p.tookBack(tried, "another item came before an MDM had confirmed it")
	}
	if err == nil {
		p.Warnings.Set(trialSubject, nil)
		p.setDeadline(trial)
	}
	return err
}

func (p *Point) confirm(id signing.Digest) error {
	p.storeInUse.Lock()
	defer p.storeInUse.Unlock()
	err := p.items.Confirm(id)
	if err == nil {
		p.wayIn.keep()
	}
	return err
}

func (p *Point) checkDeadline() {
	p.storeInUse.Lock()
	defer p.storeInUse.Unlock()
	if p.items.OnTrial() && !time.Now().Before(p.trialEnds) {
		p.takeBack("no MDM confirmed it in time")
	}
}

// takeBack needs storeInUse.
func (p *Point) takeBack(why string) {
	tried := p.items.Status(signing.Config).Active
	if err := p.items.TakeBackConfig(); err != nil {
		p.setDeadline(trialRetry)
		p.Warnings.Set(trialSubject, fmt.Errorf("%v is not confirmed, and cannot be taken back: %w", tried.Version, err))
		return
	}
	p.tookBack(tried, why)
}

// tookBack puts the settings of SMI in force at once, since the item may have cut the point off from its MDM. The rest waits for a boot.
func (p *Point) tookBack(tried Package, why string) {
	p.useSMI(new(p.items.Settings().Other.SMI))
	p.bootDue.Store(true)
	p.Warnings.Set(trialSubject, fmt.Errorf("%v was taken back, because %s", tried.Version, why))
	p.outbox.addLine(journal.KindUpdate, fmt.Sprintf("config %v taken back: %s", tried.Version, why))
	p.record(audit.Entry{Action: "take back", Item: signing.Config.String(), Version: string(tried.Version), Digest: tried.ID.String(), Reason: why})
}
