package vital

import (
	"testing"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/signing"
)

func TestPreviousVersionGainsSignatures(t *testing.T) {
	for name, early := range map[string]bool{"before the rotation": true, "after it": false} {
		t.Run(name, func(t *testing.T) {
			p := newPoint(t)
			p.install(logic("2.0.0", supplier, successor))
			countersigned := logic("1.0.0", supplier, successor)
			p.want(signing.Downgrade, p.preload(logic("1.0.0"))) // it brings nothing new
			if early {
				p.want(signing.NoReason, p.preload(countersigned))
				p.want(signing.NoReason, p.Discard(signing.Logic))
			}
			p.install(trustItem("1.0.0", policy(successor), supplier, successor))
			if !early {
				p.want(signing.WrongKey, p.rollback(signing.Logic))
				p.want(signing.NoReason, p.preload(countersigned))
			}
			p.want(signing.NoReason, p.rollback(signing.Logic))
			p.want(signing.NoReason, p.reboot())
			p.wantVersions(signing.Logic, "1.0.0/2.0.0//2.0.0")
		})
	}
}

func TestNewSignaturesOpenNoOtherWayDown(t *testing.T) {
	p := newPoint(t)
	p.install(logic("2.0.0"), logic("3.0.0"), sample(signing.Config, 1), sample(signing.Config, 2))
	p.want(signing.Downgrade, p.preload(logic("1.0.0", supplier, successor)))
	previous := signed(signing.Manifest{Item: signing.Config, Version: "1.0.0"}, must(must(signing.Read(sample(signing.Config, 1))).Unverified()).Payload, supplier, successor)
	p.want(signing.RollbackForbidden, p.preload(previous))
}

func TestRewiredPointWaitsForDataThatFits(t *testing.T) {
	p := newPoint(t)
	p.install(text(signing.Safety, "1.0.0", "point: {machines: [{drive: true}, {drive: true}]}"))
	p.file.Hardware = oneMachine(t)
	p.want(signing.Misfit, p.reboot())
	if err := p.file.Hardware.Check(p.current.Safety.Point); err != nil {
		t.Fatalf("the hardware cannot be opened, so SMI would not come up: %v", err)
	}
	p.install(text(signing.Safety, "2.0.0", "point: {}"))
	p.want(signing.NoReason, p.reboot())
}

func TestConfigMustLeaveAWayIn(t *testing.T) {
	p := newPoint(t)
	p.file.OPCUA.Files.Certificate = "point.crt"
	p.want(signing.Lockout, p.preload(text(signing.Config, "1.0.0", network)))
	p.install(text(signing.Config, "1.0.0", network+"smi: {reverse_connect: '127.0.0.1:4843'}"))
	p.file.OPCUA.Listen = "127.0.0.1:4840"
	p.install(text(signing.Config, "2.0.0", network))
}

func TestFirstStartOnAReadOnlyStore(t *testing.T) {
	folder := disktest.New()
	folder.ReadOnly = true
	p := start(t, site(t), folder)
	p.want(signing.NoReason, p.reboot())
	p.wantWorking()
	p.want(signing.StorageFailed, p.preload(logic("2.0.0")))
	folder.ReadOnly = false
	p.install(logic("2.0.0"))
	p, err := p.restart()
	p.want(signing.NoReason, err)
	p.want(signing.NoReason, p.rollback(signing.Logic))
}

func TestWithoutAnyIndexNothingIsTaken(t *testing.T) {
	p := newPoint(t)
	p.install(logic("2.0.0"))
	p.folder.Put("index.json", nil)
	p.folder.Put("index.json.copy", nil)
	p, err := p.restart()
	p.want(signing.Damaged, err)
	p.want(signing.Damaged, p.preload(logic("1.0.0")))
}

func oneMachine(t *testing.T) (hardware config.HardwareConfig) {
	t.Helper()
	root := must(yamlfile.Parse("hardware", []byte(`gpio:
  heartbeat: GPIO1
  machines:
    - {drive_left: GPIO2, drive_right: GPIO3, detect_left: GPIO4, detect_right: GPIO5}
`)))
	must(0, config.Hardware(&hardware)(root))
	return hardware
}
