package gpiovm

import (
	"context"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/config"
	"example.org/pointhost/modules"
)

// station is a pointd on simulated chips, with its interlocking.
type station struct {
	*interlocking.Interlocking
	t      testing.TB
	ctx    context.Context
	site   *site.Site
	pointd *sitetest.Process

	motor, contacts, panel, relay *chip
}

const (
	// Lines by name. GO_R is active low, so it is high at rest.
	non4WireLines = `
    power_good: {line: NO_POWER, active: low}
    lamp_left: LAMP_L
    lamp_right: LAMP_R
    lamp_fallback_mode: LAMP_F
    reset: RESET
    machines:
      - {drive_left: GO_L, drive_right: {line: GO_R, active: low}, detect_left: A, detect_right: B}`
	// Lines by the chip's label and an offset.
	fourWireLines = `
    chip: contacts
    machines:
      - drive_left: {chip: motor, line: 0}
        drive_right: {chip: motor, line: 1}
        detection_voltage: {chip: motor, line: 2}
        pattern_a: 0
        pattern_b: 1
        pattern_c: 2
        pattern_d: 3`
)

// writeSite runs outside the virtual machine, where making keys does not take a minute.
func writeSite(dir string) error {
	point := config.DefaultPoint()
	point.MaxOperationMillis = abi.OperationMaxMillis
	_, err := site.Write(dir, site.Options{Point: point, Logic: modules.C(), MDMWait: time.Second})
	return err
}

// patientTimes allow for an emulated processor, which may stand still at any time.
const patientTimes = `
    relay_drop_time: 3s
    discrepancy_time: 3s`

func newStation(t testing.TB, kind abi.Interface, lines string, closed ...string) *station {
	s := wireStation(t, kind, lines, closed...)
	s.pointd = sitetest.StartPointd(t, "/pointd", s.site)
	s.Interlocking = sitetest.Interlocking(t, s.site, interlocking.Options{})
	must(t, s.WaitEstablished(s.ctx))
	return s
}

// wireStation starts nothing.
func wireStation(t testing.TB, kind abi.Interface, lines string, closed ...string) *station {
	s := &station{
		t:     t,
		motor: newChip(t, "motor", "GO_L", "GO_R", "DETECT"), contacts: newChip(t, "contacts", "A", "B", "C", "D", "NO_POWER", "RESET"),
		panel: newChip(t, "panel", "LAMP_L", "LAMP_R", "LAMP_F"), relay: newChip(t, "relay", "BEAT"),
	}
	s.contacts.raise(closed...)
	s.site = &site.Site{Dir: t.TempDir()}
	must(t, os.CopyFS(s.site.Dir, os.DirFS("/site")))
	sitetest.Edit(t, s.site, "interface: non-4-wire", "interface: "+kind.String())
	common, _, found := strings.Cut(read(t, s.site.Config()), "\nhardware:\n")
	if !found {
		t.Fatal("point.yaml has no hardware section")
	}
	write(t, s.site.Config(), common+"\nhardware:\n  gpio:\n    heartbeat: {chip: relay, line: 0}"+patientTimes+lines)
	s.ctx = sitetest.Context(t)
	return s
}

func (s *station) reports(position abi.Position) {
	s.t.Helper()
	must(s.t, s.WaitPosition(s.ctx, position))
}

// holdLines keeps pointd's lines requested after its end. They then keep their last
// level, as on a Raspberry Pi, where gpio-sim would let them fall and hide a fault.
func (s *station) holdLines() {
	process, err := unix.PidfdOpen(s.pointd.Pid, 0)
	must(s.t, err)
	dir := fmt.Sprintf("/proc/%d/fd/", s.pointd.Pid)
	entries, err := os.ReadDir(dir)
	must(s.t, err)
	for _, entry := range entries {
		if target, _ := os.Readlink(dir + entry.Name()); !strings.Contains(target, "gpio-line") {
			continue
		}
		theirs, err := strconv.Atoi(entry.Name())
		must(s.t, err)
		ours, err := unix.PidfdGetfd(process, theirs, 0)
		must(s.t, err)
		s.t.Cleanup(func() { must(s.t, unix.Close(ours)) })
	}
	must(s.t, unix.Close(process))
}

func (s *station) beats() {
	s.t.Helper()
	for range 3 {
		s.relay.await("BEAT")
		s.relay.await("")
	}
}

func TestPointdThrowsANon4WirePoint(t *testing.T) {
	s := newStation(t, abi.Non4Wire, non4WireLines, "B")
	s.reports(abi.PositionRight)
	s.motor.expect("GO_R")
	s.panel.await("LAMP_R")
	s.beats()

	must(t, s.Move(abi.Left))
	s.motor.await("GO_L GO_R")
	s.contacts.lower("B")
	s.reports(abi.NoEndPosition)
	s.panel.await("")
	must(t, s.Move(abi.Right))
	s.motor.await("")
	must(t, s.Move(abi.Left))
	s.motor.await("GO_L GO_R")
	s.contacts.raise("A")
	s.reports(abi.PositionLeft)
	s.motor.expect("GO_R")
	s.panel.await("LAMP_L")

	s.contacts.lower("A")
	s.reports(abi.NoEndPosition)
	must(t, s.Move(abi.Right))
	s.motor.await("")
	s.contacts.raise("NO_POWER")
	eventually(t, "position without voltage", abi.PositionUnknown, func() abi.Position { return s.Status().Position })
	s.motor.expect("GO_R")
}

func TestPointdThrowsAFourWirePoint(t *testing.T) {
	s := newStation(t, abi.FourWire, fourWireLines, "B", "D")
	s.reports(abi.PositionRight)
	s.motor.expect("DETECT")

	must(t, s.Move(abi.Left))
	s.motor.await("GO_L")
	s.contacts.lower("B", "D")
	s.reports(abi.NoEndPosition)
	s.contacts.raise("A", "C")
	s.reports(abi.PositionLeft)
	s.motor.expect("DETECT")

	s.contacts.lower("C")
	s.contacts.raise("D") // 1001: trailed
	s.reports(abi.UnintendedPosition)
}

func drivingStation(t *testing.T) *station {
	s := newStation(t, abi.Non4Wire, non4WireLines, "B")
	s.reports(abi.PositionRight)
	s.holdLines()
	must(t, s.Move(abi.Left))
	s.motor.await("GO_L GO_R")
	return s
}

func TestSIGTERMSwitchesEverythingOff(t *testing.T) {
	s := drivingStation(t)
	s.relay.await("BEAT")
	must(t, s.pointd.Stop())
	s.motor.expect("GO_R")
	s.panel.expect("")
	s.relay.expect("")
}

// This is why the heartbeat exists. It also shows that the test above can fail.
func TestSIGKILLLeavesTheMotorOnButStopsTheHeartbeat(t *testing.T) {
	s := drivingStation(t)
	s.beats()
	s.pointd.Crash()
	s.motor.expect("GO_L GO_R")
	s.beatsNoMore()
}

func (s *station) beatsNoMore() {
	s.t.Helper()
	for level, end := s.relay.high(), time.Now().Add(time.Second); time.Now().Before(end); time.Sleep(20 * time.Millisecond) {
		s.relay.expect(level)
	}
}
