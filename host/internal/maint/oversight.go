package maint

import (
	"encoding/json"
	"fmt"
	"time"

	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

const failuresSubject = "record of failed packages"

// openOversight reads the failures and the trial. If either is lost the point runs all the same, with a warning.
func (m *Maintenance) openOversight() {
	var err error
	m.failures, err = update.OpenFailures(m.updates.Store())
	m.Warnings.Set(failuresSubject, err)
	m.resumeTrial()
}

func (m *Maintenance) saveFailures() error {
	err := m.failures.Save()
	m.Warnings.Set(failuresSubject, err)
	return err
}

// checkBar refuses the activation of a package that an MDM has seen fail.
func (m *Maintenance) checkBar(item signing.Item) error {
	next := m.updates.Status(item).Preloaded
	if f, found := model.FindFailure(m.failures.List(), next.ID.String()); found && f.Barred {
		return fmt.Errorf("%v %v is barred, because it has failed: %s", item, next.Version, f.Reason)
	}
	return nil
}

// oversight is the [smi.Oversight] of the point.
type oversight struct{ *side }

func (o oversight) Snapshot() ([]byte, error) {
	s, err := o.updates.Snapshot()
	if err != nil {
		return nil, err
	}
	s.Failures, s.OnTrial = o.failures.List(), o.trial.active()
	return json.Marshal(s)
}

func (o oversight) Package(item signing.Item, previous bool) (int64, func() ([]byte, error)) {
	store := o.updates.Store()
	slots := store.Index().Items[item]
	entry := slots.Active
	if previous {
		entry = slots.Previous
	}
	return store.Size(entry), func() ([]byte, error) {
		if entry.IsZero() {
			return nil, fmt.Errorf("the point has no such package of %v", item)
		}
		return store.Read(entry)
	}
}

func (o oversight) Bar(id signing.Digest, reason string) error {
	o.failures.Add(model.Failure{Digest: id.String(), Barred: true, Reason: reason})
	o.post(func(time.Duration) { o.showAfresh(false) })
	return o.saveFailures()
}

func (o oversight) Pardon(id signing.Digest) error {
	o.failures.Forget(id.String())
	o.post(func(time.Duration) { o.showAfresh(true) })
	return o.saveFailures()
}

func (o oversight) Confirm(id signing.Digest) error {
	defer o.post(func(time.Duration) { o.showAfresh(false) })
	return o.confirmTrial(id)
}
