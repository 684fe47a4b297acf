package vital

import (
	"fmt"
	"testing"

	"example.org/pointhost/signing"
)

// rotated returns a point whose supplier key has been replaced by the successor, and revoked.
func rotated(t *testing.T) *point {
	t.Helper()
	p, next := newPoint(t), policy(successor)
	next.RevokedKeys = []signing.Digest{supplier.Public().ID()}
	rotation := trustItem("1.0.0", next, supplier, successor)
	p.want(signing.StrandsActive, p.preload(rotation))
	p.install(logic("1.0.0", supplier, successor), rotation)
	return p
}

func TestRotationTakesEffectAtOnceAndLasts(t *testing.T) {
	p := rotated(t)
	for range 2 {
		p.want(signing.Revoked, p.preload(logic("2.0.0")))
		p.want(signing.Revoked, p.preload(trustItem("2.0.0", policy(supplier))))
		p.want(signing.NoReason, p.preload(logic("2.0.0", successor)))
		if got := p.Status(signing.Logic).Active.Signers[0].Key; got != successor.Public().ID() {
			t.Errorf("the active logic counts as signed by %v", got)
		}
		p = must(p.restart())
	}
}

func TestLineageGrowsOnlyWithTheKeys(t *testing.T) {
	p := rotated(t)
	for i := range 5 {
		p.install(trustItem(signing.Version(fmt.Sprint("2.0.", i)), policy(successor, newKey()), successor))
	}
	p.install(logic("1.0.0", successor, stranger), trustItem("3.0.0", policy(stranger), successor, stranger))
	p.install(trustItem("4.0.0", policy(stranger), stranger))
	if n := len(p.index.Lineage); n != 3 {
		t.Errorf("%d links for two rotations", n)
	}
	p = must(p.restart())
	p.file.Trust = policy(successor) // point.yaml may catch up at any time
	p = must(p.restart())
	p.file.Trust = policy(stranger)
	must(p.restart())
}

func TestRevocationBitesOnPreloadedAndPrevious(t *testing.T) {
	byID, byKey, noRollback := policy(supplier, successor), policy(supplier, successor), policy(supplier, successor)
	byID.RevokedPackages = []signing.Digest{idOf(logic("2.0.0")), idOf(logic("4.0.0"))}
	byKey.RevokedKeys = []signing.Digest{successor.Public().ID()}
	noRollback.Rollback = nil
	prepare := func(t *testing.T) *point {
		p := newPoint(t)
		p.install(trustItem("1.0.0", policy(supplier, successor)), logic("2.0.0", successor), logic("3.0.0"))
		return p
	}
	for name, next := range map[string]signing.Policy{"package": byID, "key": byKey} {
		t.Run(name, func(t *testing.T) {
			p := prepare(t)
			p.want(signing.NoReason, p.preload(logic("4.0.0", successor)))
			p.install(trustItem("2.0.0", next))
			for range 2 {
				p.want(signing.Revoked, p.Status(signing.Logic).Preloaded.Fault)
				_, err := p.Prepared(t.Context())
				p.want(signing.Revoked, err)
				p.want(signing.Revoked, p.Commit(signing.Logic))
				p.want(signing.Revoked, p.rollback(signing.Logic))
				p = must(p.restart())
			}
		})
	}
	for want, next := range map[signing.Reason]signing.Policy{signing.Revoked: byID, signing.RollbackForbidden: noRollback} {
		p := prepare(t)
		p.want(signing.NoReason, p.PreloadPrevious(t.Context(), signing.Logic))
		p.install(trustItem("2.0.0", next))
		p.want(want, p.activate(signing.Logic))
	}
}

func TestTrustIsCheckedAgainAtItsActivation(t *testing.T) {
	p, next := newPoint(t), policy(supplier)
	next.RevokedPackages = []signing.Digest{idOf(logic("2.0.0"))}
	p.want(signing.NoReason, p.preload(trustItem("1.0.0", next)))
	p.install(logic("2.0.0"))
	p.want(signing.StrandsActive, p.activate(signing.Trust))
	p.want(signing.NoReason, p.rollback(signing.Logic))
	p.want(signing.NoReason, p.activate(signing.Trust))
	p.want(signing.Revoked, p.rollback(signing.Logic))
}

func TestDamageBringsNoRevokedKeyBack(t *testing.T) {
	p := rotated(t)
	p.spoil(p.index.Lineage[0])
	p, err := p.restart()
	p.want(signing.Damaged, err)
	p.want(signing.Revoked, p.preload(logic("2.0.0")))
	p.want(signing.Revoked, p.preload(trustItem("2.0.0", policy(supplier))))
	p.install(trustItem("2.0.0", policy(successor), successor))
	p.want(signing.NoReason, p.reboot())
}

func TestPlantedTrustDoesNotBoot(t *testing.T) {
	p, planted := newPoint(t), trustItem("1.0.0", policy(supplier, stranger), stranger)
	index := p.store.Index()
	index.Lineage = [][]byte{planted}
	index.Items[signing.Trust].Active.File, index.Items[signing.Trust].Active.Version = signing.Sum(planted), "1.0.0"
	must(0, p.store.Commit(index, planted))
	p, err := p.restart()
	p.want(signing.WrongKey, err)
	p.want(signing.WrongKey, p.preload(logic("2.0.0", stranger)))
}

func TestNewKeysInTheConfigurationRecoverAPoint(t *testing.T) {
	p := rotated(t)
	p.install(trustItem("2.0.0", *p.trust.policy, successor))
	p.file.Trust = policy(stranger) // the successor's key is lost
	p, err := p.restart()
	p.want(signing.WrongKey, err)
	p.want(signing.Revoked, p.preload(logic("2.0.0")))
	p.install(trustItem("3.0.0", policy(stranger), stranger), logic("1.0.0", stranger))
	must(p.restart()).wantWorking()
}
