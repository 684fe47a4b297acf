package gpio

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

const ms = time.Millisecond

var errIO = errors.New("input/output error")

// rig is a device on fake lines, in virtual time.
type rig struct {
	hw.Device
	runtimeTimers
	t      *testing.T
	lines  []Line
	onEdge func(line int)
	born   time.Time
	start  time.Time

	mu       sync.Mutex
	values   map[Signal]bool
	log      []change
	broken   map[Signal]bool
	refusing map[Signal]bool // the next write is lost, with no error
	slow     atomic.Int64    // how long an output takes to switch
	slowRead atomic.Int64    // how long the inputs take to arrive, once they are sampled
	released bool
}

type change struct {
	at time.Duration
	Signal
	on bool
}

// wire returns a point of a driven machine and a detector, with every line that fits it
// but those that check another.
func wire(kind abi.Interface) (Config, abi.Config) {
	point := abi.Config{Interface: kind, Machines: 2, MaxOperationMillis: 6000, Driven: [8]bool{true}, Crucial: [8]bool{true}}
	c := Config{Machines: 2, DeadTime: 80 * ms, SettlingTime: 50 * ms, PollPeriod: 100 * ms}
	for role := range roleCount {
		if role.is(readsBack) || role == ContactSupply || role >= ResetTest || role >= DetectNotLeft && role <= DetectNotUnintended {
			continue
		}
		for machine := range point.Machines {
			if s := (Signal{role, machine}); misfit(&point, s) == "" && (role.ofMachine() || machine == 0) {
				c.Lines = append(c.Lines, Line{Signal: s, Address: Address{Chip: "gpiochip0", Offset: len(c.Lines)}})
			}
		}
	}
	return c, point
}

func without(c Config, roles ...Role) Config {
	c.Lines = slices.DeleteFunc(slices.Clone(c.Lines), func(l Line) bool { return slices.Contains(roles, l.Role) })
	return c
}

func newRig(t *testing.T) *rig {
	return &rig{t: t, start: time.Now(), born: time.Now(), refusing: map[Signal]bool{}, values: map[Signal]bool{}, broken: map[Signal]bool{}}
}

// run opens a device without the given roles, and lets the dead time after Open pass.
func run(t *testing.T, kind abi.Interface, absent []Role, test func(*rig)) {
	runWith(t, kind, func(c *Config) { *c = without(*c, absent...) }, test)
}

func runWith(t *testing.T, kind abi.Interface, change func(*Config), test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t)
		c, point := wire(kind)
		change(&c)
		r.must(r.open(c, point))
		defer r.Close() //nolint:errcheck // some tests break the lines
		r.sleep(time.Second)
		r.start = time.Now()
		test(r)
	})
}

func (r *rig) open(c Config, point abi.Config) (err error) {
	r.Device, err = open(c, point, func(lines []Line, edge func(int)) (port, error) {
		r.lines, r.onEdge = lines, edge
		r.edge() // a real line may do so before Open has finished
		return r, nil
	})
	return err
}

func (r *rig) read(values []bool) error {
	defer time.Sleep(time.Duration(r.slowRead.Load()))
	r.mu.Lock()
	defer r.mu.Unlock()
	for i, l := range r.lines {
		if values[i] = r.values[l.Signal]; l.Role.IsInput() && r.broken[l.Signal] {
			return errIO
		}
	}
	return nil
}

func (r *rig) readReset() (bool, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.values[Signal{Role: Reset}], nil
}

func (r *rig) now() time.Duration { return time.Since(r.born) }

// edge is an interrupt of the first line, which is no contact.
func (r *rig) edge() { r.onEdge(0) }

func (r *rig) set(line int, on bool) error {
	time.Sleep(time.Duration(r.slow.Load()))
	r.mu.Lock()
	defer r.mu.Unlock()
	s := r.lines[line].Signal
	if r.released || s.Role.IsInput() {
		r.t.Errorf("set %v, which is not held as an output", s)
	}
	if r.broken[s] {
		return errIO
	}
	if r.refusing[s] {
		r.refusing[s] = false
	} else if r.values[s] != on {
		r.values[s], r.log = on, append(r.log, change{time.Since(r.start), s, on})
	}
	return nil
}

func (r *rig) release() error {
	r.edge() // one that was under way
	r.released = true
	return nil
}

func (r *rig) must(err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) sleep(d time.Duration) {
	time.Sleep(d)
	synctest.Wait()
}

// silently changes an input of the first machine with no edge event.
func (r *rig) silently(role Role, on bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.values[Signal{Role: role}] = on
}

func (r *rig) input(role Role, on bool) {
	r.silently(role, on)
	r.onEdge(slices.IndexFunc(r.lines, func(l Line) bool { return l.Signal == Signal{Role: role} }))
}

func (r *rig) breakLine(role Role) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.broken[Signal{Role: role}] = true
}

func (r *rig) inputs() hw.Inputs {
	r.t.Helper()
	in, err := r.Read()
	r.must(err)
	return in
}

func (r *rig) signalled() bool {
	select {
	case <-r.Changed():
		return true
	default:
		return false
	}
}

func (r *rig) feed(f feed) {
	r.t.Helper()
	var out hw.Outputs
	out.Drive[0] = [...]abi.Drive{feedLeft: abi.DriveLeft, feedRight: abi.DriveRight, feedDetection: abi.Stop}[f]
	out.DetectionVoltage[0] = f == feedDetection
	r.must(r.Write(out))
}

// switched checks and clears the log of all outputs but the lamps and the drive enable.
func (r *rig) switched(want string) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	var got []string
	for _, c := range r.log {
		if !c.Role.is(lamp) && c.Role != DriveEnable {
			got = append(got, fmt.Sprintf("%v %v=%v", c.at, c.Role, c.on))
		}
	}
	if r.log = nil; strings.Join(got, ", ") != want {
		r.t.Errorf("switched\n got %s\nwant %s", strings.Join(got, ", "), want)
	}
}

func (r *rig) active(want string) {
	r.t.Helper()
	r.mu.Lock()
	defer r.mu.Unlock()
	var got []string
	for _, l := range r.lines {
		if !l.Role.IsInput() && r.values[l.Signal] {
			got = append(got, l.String())
		}
	}
	if strings.Join(got, ", ") != want {
		r.t.Errorf("outputs on\n got %s\nwant %s", strings.Join(got, ", "), want)
	}
}
