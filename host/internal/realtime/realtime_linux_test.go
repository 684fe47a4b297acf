package realtime

import (
	"os"
	"regexp"
	"runtime"
	"runtime/debug"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// size returns the first entry of this name in a text from /proc, in bytes.
func size(t *testing.T, text, name string) int {
	kB, err := strconv.Atoi(regexp.MustCompile(`(?m)^` + name + `:\s*(\d+)`).FindStringSubmatch(text)[1])
	if err != nil {
		t.Fatal(err)
	}
	return kB << 10
}

func readSelf(t *testing.T, name string) string {
	text, err := os.ReadFile("/proc/self/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func lock(t *testing.T) {
	if testing.Short() {
		t.Skip("under an emulator, /proc tells of the emulator")
	}
	if err := LockMemory(); err != nil && strings.Contains(err.Error(), "LimitMEMLOCK") {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = unix.Munlockall() })
}

func TestLockingFillsNoUntouchedMemory(t *testing.T) {
	const untouched = 64 << 20
	mapping, err := unix.Mmap(-1, 0, untouched, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Munmap(mapping) }()
	before := size(t, readSelf(t, "status"), "RssAnon")
	lock(t)
	status := readSelf(t, "status")
	if grown := size(t, status, "RssAnon") - before; grown > untouched/8 {
		t.Errorf("locking took %d bytes", grown)
	}
	if locked, data := size(t, status, "VmLck"), size(t, status, "VmData"); locked < data {
		t.Errorf("%d bytes are locked, and there are %d of data", locked, data)
	}
}

func TestLockingReadsAllOfTheProgram(t *testing.T) {
	lock(t)
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	mappings := strings.Split(readSelf(t, "smaps"), program+"\n")[1:]
	if len(mappings) == 0 {
		t.Fatal("the program is not mapped")
	}
	for n, m := range mappings {
		if resident, all := size(t, m, "Rss"), size(t, m, "Size"); resident != all {
			t.Errorf("mapping %d: %d bytes of %d are resident", n, resident, all)
		}
	}
}

// The kernel refuses the usual way to give locked pages back. A preload counts on the memory of the one before.
func TestLockedGarbageIsGivenBack(t *testing.T) {
	const garbage = 32 << 20
	lock(t)
	text := strings.Repeat("x", garbage)
	before := size(t, readSelf(t, "status"), "RssAnon")
	runtime.KeepAlive(text)
	debug.FreeOSMemory()
	if freed := before - size(t, readSelf(t, "status"), "RssAnon"); freed < garbage/2 {
		t.Errorf("%d bytes of %d were given back", freed, garbage)
	}
}
