package gpiovm

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os/exec"
	"runtime/debug"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// installed is the site that the install guide makes.
var installed = &site.Site{Dir: "/etc/pointhost"}

// boardWiring leaves every time at its default.
const boardWiring = `
hardware:
  gpio:
    chip: point
    heartbeat: BEAT
    machines:
      - {drive_left: GO_L, drive_right: GO_R, detect_left: AT_L, detect_right: AT_R}
`

// service is the installed pointd on a simulated chip, under its unit, with its interlocking.
type service struct {
	*interlocking.Interlocking
	t    *testing.T
	chip *chip
	// side is where the blades lie.
	side abi.Side
	// rastaChanges counts how often the connection has come or gone.
	rastaChanges atomic.Int32
	// kills is how many processes the kernel should have killed for memory since it booted.
	kills int
}

// needBoard skips the test elsewhere. If it fails, it shows the system's log.
func needBoard(t *testing.T) {
	if !onBoard {
		t.Skip("this runs in a virtual machine: make test-board")
	}
	since := fmt.Sprintf("--since=@%d", time.Now().Unix())
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(run(t, "journalctl", since, "--lines=80", "--output=short-monotonic"))
		}
	})
}

// startService ends point.yaml with the wiring and the further sections, and returns once the point is in service.
func startService(t *testing.T, sections string) *service {
	debug.FreeOSMemory() // the point needs it
	s := &service{t: t, chip: newChip(t, "point", "BEAT", "GO_L", "GO_R", "AT_L", "AT_R"), side: abi.Right}
	s.kills = killsForMemory(t)
	s.chip.raise("AT_R")
	run(t, "udevadm", "settle")
	common, _, found := strings.Cut(read(t, installed.Config()), "\nhardware:\n")
	if !found {
		t.Fatal("point.yaml has no hardware section")
	}
	write(t, installed.Config(), common+boardWiring+sections)
	run(t, "systemctl", "restart", "pointd")
	t.Cleanup(func() { run(t, "systemctl", "stop", "pointd") })

	s.Interlocking = sitetest.Interlocking(t, installed, interlocking.Options{Observe: func(e interlocking.Event) {
		if e.Kind == interlocking.RaSTAChanged {
			s.rastaChanges.Add(1)
		}
	}})
	s.awaitService()
	return s
}

func (s *service) awaitService() {
	s.t.Helper()
	ctx := sitetest.Context(s.t)
	must(s.t, s.WaitEstablished(ctx))
	must(s.t, s.WaitPosition(ctx, s.side.Position()))
}

// throw commands the other side, and plays the point machine.
func (s *service) throw() {
	s.t.Helper()
	s.throwWith(func() {})
}

// throwWith calls midway while the motor runs and the blades lie in neither end position.
func (s *service) throwWith(midway func()) {
	s.t.Helper()
	ctx, to := sitetest.Context(s.t), s.side.Opposite()
	drives := [...]string{abi.Left: "GO_L", abi.Right: "GO_R"}
	contacts := [...]string{abi.Left: "AT_L", abi.Right: "AT_R"}
	driving := func() bool { return s.chip.isHigh(drives[to]) }

	must(s.t, s.Move(to))
	eventually(s.t, "the motor runs", true, driving)
	s.chip.lower(contacts[s.side])
	must(s.t, s.WaitPosition(ctx, abi.NoEndPosition))
	midway()
	s.chip.raise(contacts[to])
	must(s.t, s.WaitPosition(ctx, to.Position()))
	eventually(s.t, "the motor runs", false, driving)
	s.side = to
}

// throwDuring runs a command, and throws the point to and fro until that has ended. It returns what the command printed.
func (s *service) throwDuring(command *exec.Cmd) (string, error) {
	s.t.Helper()
	var output bytes.Buffer
	command.Stdout, command.Stderr = &output, &output
	must(s.t, command.Start())
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	for throws := 1; ; throws++ {
		s.throw()
		select {
		case err := <-ended:
			s.t.Logf("%d throws during %s:\n%s", throws, command, &output)
			return output.String(), err
		default:
		}
	}
}

// preload throws the point meanwhile.
func (s *service) preload(next logicPackage) {
	s.logMemory("before the preload")
	_, err := s.throwDuring(mdmCommand(s.t, "preload", next.path))
	must(s.t, err)
	s.logMemory("after the preload")
}

// swap preloads a logic, activates it after a release, and throws the point under it.
func (s *service) swap(next logicPackage) {
	t := s.t
	before := status(t).Items[signing.Logic].Current
	s.preload(next)

	must(t, s.Release())
	t.Log(outputOf(t, mdmCommand(t, "activate", "--wait", "--released-only")))
	s.awaitService()
	s.throw()
	s.throw()
	s.logMemory("after the swap")

	logic := status(t).Items[signing.Logic]
	if logic.Current.Version != string(next.version) || logic.Previous.Digest != before.Digest {
		t.Errorf("the point ran %+v, and now holds %+v", before, logic)
	}
}

// steady returns a check that pointd has run on since this call, that its interlocking has noticed
// nothing amiss, and that the kernel has killed no process for memory.
func (s *service) steady() (check func()) {
	pid, restarts, changes := unit(s.t, "MainPID"), unit(s.t, "NRestarts"), s.rastaChanges.Load()
	return func() {
		s.t.Helper()
		if nowPid, nowRestarts := unit(s.t, "MainPID"), unit(s.t, "NRestarts"); nowPid != pid || nowRestarts != restarts {
			s.t.Errorf("MainPID went from %d to %d, and NRestarts from %d to %d", pid, nowPid, restarts, nowRestarts)
		}
		if n := s.rastaChanges.Load() - changes; n > 0 {
			s.t.Errorf("the RaSTA connection came or went %d times", n)
		}
		if breaches := s.Breaches(); len(breaches) > 0 {
			s.t.Errorf("the interlocking saw %v", breaches)
		}
		if n := killsForMemory(s.t) - s.kills; n != 0 {
			s.t.Errorf("the kernel has killed %d processes for memory", n)
		}
	}
}

func killsForMemory(t *testing.T) int { return field(t, "/proc/vmstat", "oom_kill") }

// processes returns the IDs of all processes of the unit.
func (s *service) processes() (pids []int) {
	for word := range strings.FieldsSeq(read(s.t, "/sys/fs/cgroup/system.slice/pointd.service/cgroup.procs")) {
		pid, err := strconv.Atoi(word)
		must(s.t, err)
		pids = append(pids, pid)
	}
	return pids
}

func (s *service) logMemory(when string) {
	mb := func(path, name string) int { return field(s.t, path, name) * 1024 / 1e6 }
	line := fmt.Sprintf("memory %s: %d of %d MB available", when, mb("/proc/meminfo", "MemAvailable"), mb("/proc/meminfo", "MemTotal"))
	line += fmt.Sprintf("; the tests have %d MB (anonymous)", mb("/proc/self/status", "RssAnon"))
	for _, pid := range s.processes() {
		line += fmt.Sprintf("; process %d has %d MB (proportional), and had %d MB (resident) at most",
			pid, mb(proc(pid, "smaps_rollup"), "Pss"), mb(proc(pid, "status"), "VmHWM"))
	}
	s.t.Log(line)
}

func proc(pid int, file string) string { return fmt.Sprintf("/proc/%d/%s", pid, file) }

func mdmCommand(t *testing.T, arguments ...string) *exec.Cmd {
	return exec.CommandContext(sitetest.Context(t), "pointctl", append([]string{"mdm", "--config", installed.Dir}, arguments...)...)
}

// ask returns what a command of "pointctl mdm" reports.
func ask[T any](t *testing.T, command string) (report T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(outputOf(t, mdmCommand(t, command, "--json"))), &report))
	return report
}

type pointStatus struct {
	FallbackCause string `json:"fallback_cause"`
	Warnings      []string
	Items         [signing.NumItems]model.Versions
}

func status(t *testing.T) pointStatus {
	t.Helper()
	return ask[pointStatus](t, "status")
}

// unit returns a number that systemd keeps about the service.
func unit(t *testing.T, property string) int {
	t.Helper()
	n, err := strconv.Atoi(run(t, "systemctl", "show", "--value", "--property", property, "pointd"))
	must(t, err)
	return n
}

// field returns the number after a name in a file of /proc.
func field(t *testing.T, path, name string) int {
	t.Helper()
	for line := range strings.Lines(read(t, path)) {
		if words := strings.Fields(line); len(words) > 1 && strings.TrimSuffix(words[0], ":") == name {
			n, err := strconv.Atoi(words[1])
			must(t, err)
			return n
		}
	}
	t.Fatalf("%s has no %s", path, name)
	return 0
}

func run(t *testing.T, name string, arguments ...string) string {
	t.Helper()
	return outputOf(t, exec.Command(name, arguments...))
}

func outputOf(t *testing.T, command *exec.Cmd) string {
	t.Helper()
	var complaints bytes.Buffer
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, output, &complaints)
	}
	return strings.TrimSpace(string(output))
}
