package vital

import (
	"testing"

	"example.org/pointhost/signing"
)

func TestPinnedSafetyDataTakesOnlyItsWiring(t *testing.T) {
	p := newPoint(t)
	p.file.Hardware = oneMachine(t)
	wiring := p.file.Hardware.GPIO
	pinned := func(version signing.Version) []byte {
		return text(signing.Safety, version, "point: {}\nwiring: "+wiring.Digest().String())
	}
	stale := pinned("2.0.0")
	p.install(pinned("1.0.0"))
	p.want(signing.NoReason, p.reboot())

	lines := wiring.Lines
	lines[1].Address, lines[2].Address = lines[2].Address, lines[1].Address
	p.want(signing.Misfit, p.reboot())
	p.want(signing.Misfit, p.preload(stale))
	p.install(pinned("3.0.0"))
	p.want(signing.NoReason, p.reboot())
}
