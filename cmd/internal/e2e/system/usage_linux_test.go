package system

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// usage is what a process and its children take together.
type usage struct {
	// MB is proportional memory: a page that two processes share counts half for each.
	MB float64
	// CPU is the time on a processor so far, of the threads that are alive.
	CPU time.Duration
}

func usageOf(tb testing.TB, pid int) (total usage) {
	for _, member := range append(childrenOf(tb, pid), pid) {
		total.MB += procNumber(tb, fmt.Sprintf("/proc/%d/smaps_rollup", member), "Pss:") * 1024 / 1e6
		threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", member))
		must(tb, err)
		for _, thread := range threads {
			total.CPU += time.Duration(procNumber(tb, thread, ""))
		}
	}
	return total
}

// childrenOf asks each process for its parent, since not every kernel lists the children.
func childrenOf(tb testing.TB, parent int) (children []int) {
	paths, err := filepath.Glob("/proc/[0-9]*/status")
	must(tb, err)
	for _, path := range paths {
		status, _ := os.ReadFile(path) // A process that has ended meanwhile is nobody's child.
		if strings.Contains(string(status), fmt.Sprintf("\nPPid:\t%d\n", parent)) && !strings.Contains(string(status), "\nState:\tZ") {
			pid, err := strconv.Atoi(filepath.Base(filepath.Dir(path)))
			must(tb, err)
			children = append(children, pid)
		}
	}
	return children
}

func procNumber(tb testing.TB, path, after string) float64 {
	text, err := os.ReadFile(path)
	must(tb, err)
	_, rest, _ := strings.Cut(string(text), after)
	n, err := strconv.ParseFloat(strings.Fields(rest)[0], 64)
	must(tb, err)
	return n
}
