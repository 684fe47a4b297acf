package vital

import (
	"errors"
	"fmt"
	"strings"

	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

const failuresSubject = "record of failed packages"

// openFailures lets the point run without them, with a warning.
func (p *Point) openFailures() {
	var err error
	p.failures, err = OpenFailures(p.items.Store())
	p.Warnings.Set(failuresSubject, err)
}

func (p *Point) saveFailures() error {
	err := p.failures.Save()
	p.Warnings.Set(failuresSubject, err)
	return err
}

// checkBar refuses the activation of a package that an MDM has seen fail.
func (p *Point) checkBar(item signing.Item) error {
	next := p.items.Status(item).Preloaded
	if f, found := model.FindFailure(p.failures.List(), next.ID.String()); found && f.Barred {
		return fmt.Errorf("%v %v is barred, because it has failed: %s", item, next.Version, f.Reason)
	}
	return nil
}

// suspect remembers under which logic the point has fallen back, whoever resets it. It does not wait for the disk.
func (p *Point) suspect(cause error) {
	active := p.items.Status(signing.Logic).Active
	if active.Version == "" {
		return
	}
	p.failures.Add(model.Failure{Digest: active.ID.String(), Reason: "it fell back: " + cause.Error()})
	p.goroutines.Go(func() { _ = p.saveFailures() }) // which warns
}

func (p *Point) bar(id signing.Digest, reason string) error {
	p.failures.Add(model.Failure{Digest: id.String(), Barred: true, Reason: strings.ToValidUTF8(reason, "")})
	return p.saveFailures()
}

func (p *Point) pardon(id signing.Digest) error {
	p.failures.Forget(id.String())
	_ = p.ask(core.Request{Kind: core.CountAnew}) // fails only if the core has stopped
	return errors.Join(p.items.Pardon(id), p.saveFailures())
}
