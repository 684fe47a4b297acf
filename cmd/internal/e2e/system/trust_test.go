package system

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func updateWith(t *testing.T, point *mdm.Point, data []byte) error {
	t.Helper()
	pkg, err := mdm.NewPackage(data)
	must(t, err)
	_, err = point.Update(sitetest.Context(t), mdm.Options{Wait: true, Reset: true}, pkg)
	return err
}

func TestDamagedLogicIsMendedOverSMIWithTheSamePackage(t *testing.T) {
	s := sitetest.New(t, site.Options{})
	t.Run("first start", func(t *testing.T) { sitetest.Point(t, s) })
	data, err := os.ReadFile(filepath.Join(s.Dir, "logic.tar"))
	must(t, err)
	must(t, os.Truncate(filepath.Join(s.Dir, "store", signing.Sum(data).Hex()+".tar"), 2000))

	fault := await(sitetest.Context(t), t, sitetest.Point(t, s), in(host.FallbackMode))
	if signing.ReasonOf(fault) != signing.Damaged {
		t.Fatalf("the fault is %v", fault)
	}
	must(t, updateWith(t, connectMDM(t, s), data)) // which fails if the point falls back again
}

func TestSupplierKeyIsRotatedOverSMI(t *testing.T) {
	s := sitetest.New(t, site.Options{})
	sitetest.Point(t, s)
	point := connectMDM(t, s)
	refused := func(data []byte, reason signing.Reason) {
		t.Helper()
		if err := updateWith(t, point, data); err == nil || !strings.Contains(err.Error(), reason.String()+": ") {
			t.Fatalf("got %v, want %v", err, reason)
		}
	}

	successor, err := pack.GenerateKey()
	must(t, err)
	file, err := config.Load(s.Config())
	must(t, err)
	file.Trust.Roles[0].Keys[0] = successor.Public()
	file.Trust.RevokedKeys = []signing.Digest{s.Keys.Supplier.Public().ID()}
	rotation, err := pack.Sign(sitetest.Pack(t, s, signing.Trust, "1.0.0", config.FormatTrust(&file.Trust)), successor, "")
	must(t, err)
	refused(rotation, signing.StrandsActive)

	countersigned, err := pack.Sign(sitetest.Pack(t, s, signing.Logic, site.FirstVersion, modules.C()), successor, "")
	must(t, err)
	must(t, updateWith(t, point, countersigned))
	must(t, updateWith(t, point, rotation))
	refused(sitetest.Pack(t, s, signing.Logic, "2.0.0", modules.C()), signing.Revoked)
}
