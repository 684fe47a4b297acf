package system

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/modules"
)

// dataOf returns what counts against a process's RLIMIT_DATA, in bytes.
func dataOf(t *testing.T, pid int) uint64 {
	return uint64(procNumber(t, fmt.Sprintf("/proc/%d/status", pid), "VmData:")) << 10
}

func TestAPreloadThatWillNotFitLeavesThePointInService(t *testing.T) {
	t.Parallel()
	ctx, s := sitetest.Context(t), sitetest.New(t, site.Options{})
	process := sitetest.StartPointd(t, sitetest.BuildPointd(t), s)
	eil, point := sitetest.Interlocking(t, s, interlocking.Options{}), connectMDM(t, s)
	must(t, eil.WaitEstablished(ctx))
	limit := dataOf(t, process.Pid) + 8<<20
	must(t, unix.Prlimit(process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: limit, Max: limit}, nil))

	const padding = 16<<20 - 64<<10
	padded := append(binary.AppendUvarint(append(modules.C(), 0), padding), make([]byte, padding)...)
	for name, wasm := range map[string][]byte{"large file": padded, "large code": modules.Reference()} {
		if err := point.Preload(ctx, variant(t, s, wasm, 1)); err == nil || !strings.Contains(err.Error(), "MB are free (the process's limit)") {
			t.Errorf("%s: %v", name, err)
		}
	}
	must(t, eil.Throw(ctx, abi.Left))
	must(t, process.Stop())
}

func TestTooLittleMemoryAtTheStartLeavesSMI(t *testing.T) {
	t.Parallel()
	ctx, pointd := sitetest.Context(t), sitetest.BuildPointd(t)
	small := sitetest.StartPointd(t, pointd, sitetest.New(t, site.Options{}))
	capped := filepath.Join(t.TempDir(), "capped")
	script := fmt.Sprintf("#!/bin/sh\nulimit -d %d\nexec '%s' \"$@\"\n", (dataOf(t, small.Pid)+32<<20)>>10, pointd)
	syscall.ForkLock.RLock() // a process that another test starts meanwhile would keep the script open for writing
	err := os.WriteFile(capped, []byte(script), 0o700)
	syscall.ForkLock.RUnlock()
	must(t, err)

	for _, stored := range []bool{false, true} {
		s := sitetest.New(t, site.Options{Logic: modules.Reference()})
		if stored {
			must(t, sitetest.StartPointd(t, pointd, s).Stop())
		}
		sitetest.StartPointd(t, capped, s)
		point := connectMDM(t, s)
		status, err := point.Status(ctx)
		must(t, err)
		if status.Element != model.FallbackMode || !strings.Contains(status.FallbackCause, "MB are free") {
			t.Fatalf("the point is %v: %s", status.Element, status.FallbackCause)
		}
		_, err = point.Update(ctx, mdm.Options{Reset: true}, variant(t, s, modules.C(), 1))
		must(t, err)
		eil := sitetest.Interlocking(t, s, interlocking.Options{})
		must(t, eil.WaitEstablished(ctx))
		must(t, eil.Throw(ctx, abi.Left))
	}
}
