package mdm_test

import (
	"errors"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/slowlink"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

func rollBackAlone(p *farPoint, o mdm.Options) error {
	point, _ := p.operate(time.Hour)
	_, err := point.Rollback(p.ctx, o, signing.Logic)
	return err
}

func rollBackFleet(p *farPoint, o mdm.Options) error {
	r := &mdm.Rollout{
		Config: p.config, Points: []inventory.Point{{Name: p.Name, Endpoint: p.config.Endpoint}},
		Back: mdm.Return{Item: signing.Logic, Version: "1.0.0"}, Options: o, Parallel: 1, Timeout: time.Hour,
		OnWait: func(inventory.Point) { p.release() },
	}
	results, err := r.Run(p.ctx)
	check(p.t, err)
	if results[0].Outcome != mdm.Reverted {
		return errors.New(results[0].Reason)
	}
	return nil
}

func TestARollbackDespiteFailurePardonsThePreviousPackage(t *testing.T) {
	for name, c := range map[string]struct {
		bootID                  string
		failed, listed, despite bool
		pardons                 int
		refusal                 string
	}{
		"no override":         {bootID: "first", failed: true, refusal: "no way back"},
		"an unlisted failure": {bootID: "first", failed: true, despite: true, pardons: 1},
		"a listed failure":    {bootID: "first", failed: true, listed: true, despite: true, pardons: 1},
		"nothing to pardon":   {bootID: "first", despite: true, pardons: 1},
		"a bar that stays":    {bootID: "first", listed: true, despite: true, pardons: 1, refusal: "Pardon refused"},
		"the first release":   {despite: true},
	} {
		for way, rollBack := range map[string]func(*farPoint, mdm.Options) error{"alone": rollBackAlone, "fleet": rollBackFleet} {
			t.Run(name+"/"+way, func(t *testing.T) {
				overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
					previous, current := p.logic("1.0.0"), p.logic("1.1.0")
					p.halt()
					p.items[signing.Logic] = model.Versions{
						Current:  model.Package{Version: current.Version, Digest: current.Digest},
						Previous: model.Package{Version: previous.Version, Digest: previous.Digest},
					}
					if c.failed {
						p.unpardoned = previous.Digest
					}
					p.launch(c.bootID)
					if c.listed {
						p.service.SetFailures([]model.Failure{{Digest: previous.Digest, Barred: true, Reason: "ice"}})
					}

					err := rollBack(p, mdm.Options{Wait: true, DespiteFailure: c.despite})
					if c.refusal == "" {
						check(t, err)
						p.wantRunning(previous)
					} else {
						wantError(t, err, c.refusal)
						p.wantRunning(current)
					}
					if len(p.pardons) != c.pardons {
						t.Errorf("pardons of %q, want %d", p.pardons, c.pardons)
					}
				})
			})
		}
	}
}
