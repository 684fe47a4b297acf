package gpiovm

import (
	"strings"
	"syscall"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/site/sitetest"
)

// The parameters that hw/gpio/vmtest/kernel.sh adds. Each counts down as it strikes.
const (
	loseInterrupts = "/sys/module/irq_sim/parameters/lose"
	refuseWrites   = "/sys/module/gpio_sim/parameters/refuse"
)

func (s *station) logs(text string) {
	s.t.Helper()
	eventually(s.t, "the log has "+text, true, func() bool { return strings.Contains(s.pointd.Log(), text) })
}

func (s *station) struck(parameter string) {
	s.t.Helper()
	eventually(s.t, parameter, "0", func() string { return read(s.t, parameter) })
}

func TestALostInterruptLeavesNoPositionStanding(t *testing.T) {
	s := newStation(t, abi.Non4Wire, non4WireLines, "B")
	s.reports(abi.PositionRight)
	write(t, loseInterrupts, "1")
	s.contacts.lower("B")
	s.struck(loseInterrupts)
	s.reports(abi.NoEndPosition)
	s.logs("without an interrupt")
}

func TestAnOpenContactThatSpikesGivesNoPosition(t *testing.T) {
	const debounce = 100 * time.Millisecond // long, so that no pause of the emulator passes for a steady level
	s := newStation(t, abi.Non4Wire, "\n    debounce: 100ms"+non4WireLines, "B")
	s.reports(abi.PositionRight)
	spike := func() (tooLong bool) {
		began := time.Now()
		s.contacts.raise("B")
		s.contacts.lower("B")
		tooLong = time.Since(began) >= debounce
		time.Sleep(10 * time.Millisecond)
		return tooLong
	}
	eventually(t, "position", abi.NoEndPosition, func() abi.Position { spike(); return s.Status().Position })
	for range 100 {
		if spike() {
			break
		}
		if got := s.Status().Position; got != abi.NoEndPosition {
			t.Fatalf("the spikes give %v", got)
		}
	}
}

func TestAWeldedContactIsAFaultUntilAReset(t *testing.T) {
	s := newStation(t, abi.Non4Wire, non4WireLines, "B")
	s.reports(abi.PositionRight)
	must(t, s.Move(abi.Left))
	s.motor.await("GO_L GO_R")
	s.contacts.raise("A") // and B stays closed
	s.panel.await("LAMP_F")
	s.motor.expect("GO_R")
	s.logs("detect_left and detect_right are both active")

	// With A open again, the contacts alone would say "right".
	s.contacts.lower("A")
	must(t, s.pointd.Stop())
	s.pointd = sitetest.StartPointd(t, "/pointd", s.site)
	s.logs("before this boot, the detection contradicts itself")
	s.panel.await("LAMP_F")

	s.contacts.raise("RESET")
	s.panel.await("LAMP_R")
}

func TestARefusedWriteStopsTheMotorAndTheHeartbeat(t *testing.T) {
	s := drivingStation(t)
	s.contacts.lower("B")
	write(t, refuseWrites, "1")
	s.contacts.raise("A")
	s.struck(refuseWrites)
	s.motor.await("GO_R")
	s.logs("was set inactive, but reads back active")
	s.panel.await("LAMP_F")
	s.beatsNoMore()
}

func TestAStallEndsTheMovement(t *testing.T) {
	s := drivingStation(t)
	s.beats()
	must(t, s.pointd.Signal(syscall.SIGSTOP))
	time.Sleep(4 * time.Second)
	s.motor.expect("GO_L GO_R")
	level := s.relay.high()
	must(t, s.pointd.Signal(syscall.SIGCONT))
	// A stall in the middle of a reading fails the device instead, and the heartbeat stays as it is.
	failed := func() bool { return strings.Contains(s.pointd.Log(), "takes more than") }
	eventually(t, "the heartbeat has resumed", true, func() bool { return s.relay.high() != level || failed() })
	if s.motor.expect("GO_R"); !failed() {
		s.logs("cause=stall")
		s.beats()
		s.motor.expect("GO_R")
	}
}

func TestTheLampsAndTheResetOutliveAChip(t *testing.T) {
	s := newStation(t, abi.Non4Wire, non4WireLines, "B")
	s.panel.await("LAMP_R")
	s.motor.unplug()
	s.panel.await("LAMP_F")
	s.contacts.raise("RESET")
	s.logs("there is no such line") // the boot cannot open the wiring
	s.panel.await("LAMP_F")

	s.contacts.lower("RESET")
	write(t, s.motor.config+"/live", "1")
	time.Sleep(time.Second)
	s.contacts.raise("RESET")
	s.panel.await("LAMP_R")
}

func TestADeadLampIsAWarningAfterAThrow(t *testing.T) {
	s := newStation(t, abi.Non4Wire, "\n    lamp_current: C"+non4WireLines, "B")
	s.reports(abi.PositionRight)
	must(t, s.Move(abi.Left))
	s.motor.await("GO_L GO_R")
	s.contacts.lower("B")
	s.contacts.raise("A")
	s.logs("is on, but lamp_current stays inactive")
	s.panel.await("LAMP_L")
	s.reports(abi.PositionLeft)
	s.beats()
}
