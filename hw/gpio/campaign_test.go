//go:build !race

// The campaign has one goroutine for each trial, so the race detector would only slow it down. "make test" runs it without.

package gpio_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/hw/gpio"
)

var (
	every  = flag.Bool("every", false, "run every trial of the recommended circuit, not a sample")
	update = flag.Bool("update", false, "write the tables of "+faultsPage)
)

// sampled is how many trials each fault of the recommended circuit gets without -every.
const sampled = 6

// phases are the milliseconds from the first command at which a fault strikes. For both interfaces they fall at rest,
// on the command, in the dead time, while each contactor closes, as the blades unlock, half way, in the reversal,
// as they lock, as the motor stops, in the tests of the contacts and the relay, and at the end of the operation time.
var phases = []time.Duration{-400, -15, 0, 15, 35, 55, 75, 120, 165, 185, 350, 420, 520, 645, 675, 720, 765, 800, 850, 950, 1100, 1490}

type wiring struct {
	name   string
	config gpio.Config
	point  abi.Config
	// plain is the tested inputs that have a mechanical switch in place of a monitor.
	plain []gpio.Role
}

// recommended reads the wiring from the page that recommends it. The 4-wire one stands there as a difference.
func recommended(t testing.TB, kind abi.Interface) *wiring {
	page, err := os.ReadFile("../../docs/wiring.md")
	if err != nil {
		t.Fatal(err)
	}
	block := func(language string) string {
		_, rest, _ := strings.Cut(string(page), "```"+language+"\n")
		text, _, _ := strings.Cut(rest, "```")
		return text
	}
	text := block("yaml")
	if kind == abi.FourWire {
		for line := range strings.Lines(block("diff")) {
			if line[0] == '-' {
				text = strings.Replace(text, line[1:], "", 1)
			} else {
				text += line[1:]
			}
		}
	}
	w := &wiring{name: "Recommended, " + kind.String(), point: config.DefaultPoint()}
	var hardware config.HardwareConfig
	n, err := yamlfile.Parse("wiring.md", []byte(text))
	if err == nil {
		err = n.Decode(yamlfile.Fields{"point": config.Point(&w.point), "hardware": config.Hardware(&hardware)}, "hardware")
	}
	if err != nil || w.point.Interface != kind {
		t.Fatal(w.point.Interface, err)
	}
	w.config, w.point.MaxOperationMillis = *hardware.GPIO, uint32(maxOperation/ms)
	return w
}

func twoMachines(t testing.TB, kind abi.Interface) *wiring {
	w := recommended(t, kind)
	w.name, w.config.Machines = "Two machines, "+kind.String(), 2
	w.point.Machines, w.point.Driven[1], w.point.Crucial[1] = 2, true, true
	for _, l := range w.config.Lines {
		if l.Machine, l.Address.Chip = 1, "gpiochip1"; slices.Contains(gpio.Roles(true), l.Role) {
			w.config.Lines = append(w.config.Lines, l)
		}
	}
	return w
}

// variants returns the recommended circuit on other points.
func variants(t testing.TB) []*wiring {
	redrive, switches := recommended(t, abi.Non4Wire), recommended(t, abi.Non4Wire)
	redrive.name, redrive.point.Redrive = "Redrive", true
	switches.name, switches.plain = "Mechanical switches for crank and trailing", []gpio.Role{gpio.CutOut, gpio.DetectNotUnintended}
	return []*wiring{twoMachines(t, abi.Non4Wire), twoMachines(t, abi.FourWire), redrive, switches}
}

func minimal(t testing.TB, kind abi.Interface) *wiring {
	w := recommended(t, kind)
	w.name, w.point.AbilityToMove, w.config.MinThrowTime = "Minimal, "+kind.String(), false, 0
	required := []gpio.Role{
		gpio.Heartbeat, gpio.DriveLeft, gpio.DriveRight, gpio.DetectLeft, gpio.DetectRight,
		gpio.DetectionVoltage, gpio.PatternA, gpio.PatternB, gpio.PatternC, gpio.PatternD,
	}
	w.config.Lines = slices.DeleteFunc(w.config.Lines, func(l gpio.Line) bool { return !slices.Contains(required, l.Role) })
	return w
}

func (w *wiring) faults() (faults []fault) {
	for _, l := range w.config.Lines {
		kinds := []faultKind{stuckHigh, stuckLow, broken, chattering}
		switch {
		case l.Role.IsInput():
			kinds = append(kinds, noInterrupts, welded)
		case slices.Contains(lamps, l.Role): // it has no contact
			kinds = append(kinds, refusingWrite, driverShorted)
		default:
			kinds = append(kinds, refusingWrite, driverShorted, welded)
		}
		for _, kind := range kinds {
			faults = append(faults, fault{l.Signal, kind})
		}
	}
	return append(faults, fault{kind: shortStall}, fault{kind: longStall}, fault{kind: loopStall})
}

func (w *wiring) trials(f fault) (all []trial) {
	openings := []opening{whole, reversed, obstructed}
	if w.point.Machines > 1 {
		openings = append(openings, obstructedElsewhere)
	}
	if w.point.Redrive {
		openings = append(openings, redriven)
	}
	for _, start := range []abi.Side{abi.Left, abi.Right} {
		for _, opening := range openings {
			for _, phase := range phases {
				all = append(all, trial{fault: f, start: start, opening: opening, phase: phase * ms})
			}
		}
	}
	return all
}

// verdict is the worst of all trials of a fault.
type verdict struct {
	fault
	hazards        hazards
	signs          map[string]bool
	missed, throws int
	delay          time.Duration
	// example is a trial with a hazard, or else one in which the fault was missed.
	example trial
}

func judgeFault(w *wiring, trials []trial) (verdict, error) {
	v := verdict{fault: trials[0].fault, signs: map[string]bool{}}
	for _, t := range trials {
		r, err := run(w, t)
		if err != nil {
			return v, err
		}
		if r.hazards != 0 || r.sign == "" && v.hazards == 0 {
			v.example = t
		}
		if v.hazards |= r.hazards; r.sign == "" {
			v.missed++
		} else {
			v.signs[r.sign], v.throws, v.delay = true, max(v.throws, r.throws), max(v.delay, r.delay-stallTimes[v.kind])
		}
	}
	return v, nil
}

func campaign(t *testing.T, w *wiring, sample bool) []verdict {
	faults := w.faults()
	verdicts := make([]verdict, len(faults))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, f := range faults {
		group.Go(func() (err error) {
			trials := w.trials(f)
			if sample {
				rand.New(rand.NewPCG(1, uint64(i))).Shuffle(len(trials), func(a, b int) { trials[a], trials[b] = trials[b], trials[a] })
				trials = trials[:sampled]
			}
			verdicts[i], err = judgeFault(w, trials)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	return verdicts
}

var interfaces = []abi.Interface{abi.Non4Wire, abi.FourWire}

func TestCampaign(t *testing.T) {
	var r report
	tabulated := *every || *update
	wirings := append([]*wiring{recommended(t, abi.Non4Wire), recommended(t, abi.FourWire)}, variants(t)...)
	for i, w := range wirings {
		t.Run(w.name, func(t *testing.T) {
			inTable := tabulated && i < len(interfaces)
			verdicts := campaign(t, w, !*every && !inTable)
			for _, v := range verdicts {
				// A closed switch that nothing operates is the same to the wires, welded or not.
				if dormant := v.kind == welded && slices.Contains(w.plain, v.Role); v.hazards != 0 || (v.missed > 0) != dormant {
					t.Errorf("%v %s: %v; not reported in %d trials; for example %s", v.Signal, v.kind, v.hazards, v.missed, v.example)
				}
			}
			if r.count(w, verdicts); inTable {
				r.recommended = append(r.recommended, verdicts...)
			}
		})
	}
	for _, kind := range interfaces {
		w := minimal(t, kind)
		t.Run(w.name, func(t *testing.T) {
			verdicts := campaign(t, w, false)
			var seen hazards
			for _, v := range verdicts {
				seen |= v.hazards
			}
			if seen != falsePosition|uncommanded|overrun {
				t.Errorf("the judge finds only %q, so it may be blind", seen)
			}
			r.count(w, verdicts)
			r.minimal = append(r.minimal, verdicts...)
		})
	}
	if len(r.totals) == len(wirings)+len(interfaces) { // -run has left none out
		r.checkPage(t)
	}
}

func (t trial) String() string {
	return fmt.Sprintf("from the %v, opening %d, at %v", t.start, t.opening, t.phase)
}

// Otherwise a point that never moved, or one that always complained, would pass.
func TestCampaignOfASoundPointThrowsAndReportsNothing(t *testing.T) {
	wirings := variants(t)
	for _, kind := range interfaces {
		wirings = append(wirings, minimal(t, kind), recommended(t, kind))
	}
	arrivals := [...]int{whole: 3, reversed: 3, obstructed: 2, obstructedElsewhere: 2, redriven: 3}
	for _, w := range wirings {
		for _, trial := range w.trials(fault{}) {
			if trial.phase != 0 { // with no fault they are all alike
				continue
			}
			if got, err := run(w, trial); err != nil || got != (result{arrivals: arrivals[trial.opening], latency: got.latency}) {
				t.Fatalf("%s, %v: got %+v, %v", w.name, trial, got, err)
			}
		}
	}
}

func TestCampaignOfCommandsDuringTheProofs(t *testing.T) {
	for _, kind := range interfaces {
		w := recommended(t, kind)
		for haste := time.Duration(0); haste < slot-stroke; haste += tick {
			if got, err := run(w, trial{start: abi.Right, haste: haste}); err != nil || got.hazards != 0 || got.sign != "" || got.arrivals < 2 {
				t.Errorf("%s, a command %v after the first: got %+v, %v", w.name, slot-haste, got, err)
			}
		}
	}
}

// BenchmarkCommandToMotor gives the time on the virtual clock, so it counts the waits of the device and the model's contactors alone.
func BenchmarkCommandToMotor(b *testing.B) {
	for _, kind := range interfaces {
		for _, w := range []*wiring{minimal(b, kind), recommended(b, kind)} {
			b.Run(w.name, func(b *testing.B) {
				r, err := run(w, trial{start: abi.Right})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(float64(r.latency/ms), "virtual-ms")
			})
		}
	}
}
