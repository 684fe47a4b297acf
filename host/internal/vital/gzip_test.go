package vital

import (
	"os"
	"testing"

	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// An older release must be able to open the store.
func TestTheStoreKeepsThePlainPackageOfAGzip(t *testing.T) {
	file := site(t)
	seed := must(os.ReadFile(file.Logic))
	wantReason(t, signing.NoReason, os.WriteFile(file.Logic, pack.Gzip(seed), 0o600))
	p, trust := start(t, file, disktest.New()), sample(signing.Trust, 2)
	p.want(signing.Malformed, p.Preload(t.Context(), signing.Trust, pack.Gzip(trust))) // the child unpacks uploads
	p.want(signing.NoReason, p.Preload(t.Context(), signing.Trust, trust))
	if items := p.index.Items; items[signing.Logic].Active.File != signing.Sum(seed) || items[signing.Trust].Preloaded.File != signing.Sum(trust) {
		t.Errorf("the store holds %+v", items)
	}
	p.want(signing.NoReason, p.reboot())
	p.wantWorking()
}
