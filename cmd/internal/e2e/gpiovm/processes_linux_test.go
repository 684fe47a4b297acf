package gpiovm

import (
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"example.org/pointhost/host/audit"
)

func TestBoardConfinesTheChild(t *testing.T) {
	needBoard(t)
	s := startService(t, "")
	check := s.steady()
	warnings := status(t).Warnings // The child has confined itself before it answers.
	if mentions(warnings, "confine") {
		t.Errorf("the point warns: %q", warnings)
	}
	child, main := s.child(), unit(t, "MainPID")
	filters := func(pid int) int { return field(t, proc(pid, "status"), "Seccomp_filters") }
	if filters(child) <= filters(main) {
		t.Errorf("the child has %d seccomp filters, and the main process %d", filters(child), filters(main))
	}
	if field(t, proc(child, "status"), "NoNewPrivs") != 1 {
		t.Error("the child may gain privileges")
	}
	if ofChild, ofMain := read(t, proc(child, "oom_score_adj")), read(t, proc(main, "oom_score_adj")); ofChild != "1000" || ofMain == "1000" {
		t.Errorf("oom_score_adj is %s for the child, and %s for the main process", ofChild, ofMain)
	}

	run(t, "systemctl", "reload", "pointd")
	s.throw()
	if now := status(t).Warnings; !slices.Equal(now, warnings) {
		t.Errorf("a reload changed the warnings from %q to %q", warnings, now)
	}
	check()
}

func TestBoardOutlivesTheChild(t *testing.T) {
	needBoard(t)
	ends := map[string]func(s *service, child int){
		"SIGKILL": func(s *service, child int) { must(s.t, unix.Kill(child, unix.SIGKILL)) },
		// The kernel picks its victim as it does when memory has run out, and systemd applies the unit's OOMPolicy.
		"killed for memory": func(s *service, _ int) {
			write(s.t, "/proc/sysrq-trigger", "f")
			s.kills++
		},
	}
	for name, end := range ends {
		t.Run(name, func(t *testing.T) {
			s := startService(t, "")
			check := s.steady()
			before := restartsOnRecord(t)
			child := s.child()

			s.throwWith(func() {
				end(s, child)
				eventually(t, "the child lives", false, func() bool { return slices.Contains(s.processes(), child) })
			})
			s.throw()
			expectRestart(t, before)
			s.child()
			check()
		})
	}
}

func TestBoardShowsAKillButNoOrderlyRestart(t *testing.T) {
	needBoard(t)
	s := startService(t, "")
	before := restartsOnRecord(t)

	s.restartBy(func() { must(t, unix.Kill(unit(t, "MainPID"), unix.SIGKILL)) })
	expectRestart(t, before)
	s.child()

	s.restartBy(func() { run(t, "systemctl", "restart", "pointd") })
	if warnings := status(t).Warnings; mentions(warnings, startedAgain) {
		t.Errorf("after an orderly restart the point warns: %q", warnings)
	}
	if n := restartsOnRecord(t) - before; n != 1 {
		t.Errorf("a kill and an orderly restart left %d restarts in the audit log", n)
	}
}

func TestBoardSwapsInLockedMemory(t *testing.T) {
	needBoard(t)
	dropped, next := goLogic(t, 4), goLogic(t, 5)
	s := startService(t, "realtime: {lock_memory: true}\n")
	check := s.steady()
	s.preload(dropped)
	s.swap(next)
	if warnings := status(t).Warnings; len(warnings) > 0 {
		t.Errorf("the point warns: %q", warnings)
	}
	rollup := proc(unit(t, "MainPID"), "smaps_rollup")
	if locked, own := field(t, rollup, "Locked"), field(t, rollup, "Anonymous"); locked < own {
		t.Errorf("%d kB are locked, of more than %d", locked, own)
	}
	check()
}

// child returns the one process that the unit has beside its main one.
func (s *service) child() int {
	s.t.Helper()
	main := unit(s.t, "MainPID")
	others := slices.DeleteFunc(s.processes(), func(pid int) bool { return pid == main })
	if len(others) != 1 || field(s.t, proc(others[0], "status"), "PPid") != main {
		s.t.Fatalf("the unit has the processes %v beside %d, want one child", others, main)
	}
	return others[0]
}

// restartBy ends the main process, and returns once the next has thrown the point.
func (s *service) restartBy(end func()) {
	changes := s.rastaChanges.Load()
	end()
	eventually(s.t, "the interlocking has lost the point", true, func() bool { return s.rastaChanges.Load() > changes })
	s.awaitService()
	s.throw()
}

// startedAgain stands in the warning about an exit that nobody asked for.
const startedAgain = "started again"

// expectRestart checks that the status, the audit log and the system log show one more exit.
func expectRestart(t *testing.T, before int) {
	t.Helper()
	eventually(t, "the point answers", true, func() bool { return mdmCommand(t, "status").Run() == nil })
	warnings := status(t).Warnings
	t.Logf("warnings: %q", warnings)
	if !mentions(warnings, startedAgain) {
		t.Error("the status does not show the exit")
	}
	eventually(t, "restarts in the audit log", before+1, func() int { return restartsOnRecord(t) })
	eventually(t, "restarts in the system log", before+1, func() int {
		return strings.Count(run(t, "journalctl", "--output=export", "POINTHOST_ACTION=restart"), "\nPOINTHOST_ACTION=restart")
	})
}

func restartsOnRecord(t *testing.T) (n int) {
	t.Helper()
	for _, entry := range ask[[]audit.Entry](t, "audit") {
		if entry.Action == "restart" {
			n++
		}
	}
	return n
}

func mentions(warnings []string, words string) bool {
	return strings.Contains(strings.Join(warnings, "\n"), words)
}
