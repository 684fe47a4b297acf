package system

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
)

// The unit's MemoryDenyWriteExecute relies on this.
func TestPointdRunsNoGeneratedCode(t *testing.T) {
	s := sitetest.New(t, site.Options{})
	pid := sitetest.StartPointd(t, sitetest.BuildPointd(t), s).Pid
	eil := sitetest.Interlocking(t, s, interlocking.Options{})
	must(t, eil.WaitEstablished(t.Context()))
	must(t, eil.Throw(t.Context(), abi.Left))

	mappings, err := os.ReadFile(fmt.Sprintf("/proc/%d/maps", pid))
	must(t, err)
	executable := 0
	for line := range strings.Lines(string(mappings)) {
		// The fields are address, permissions, offset, device, inode and, unless it is anonymous, a name.
		if fields := strings.Fields(line); strings.Contains(fields[1], "x") {
			if executable++; len(fields) < 6 || strings.Contains(fields[1], "w") {
				t.Errorf("generated code may be in %s", line)
			}
		}
	}
	if executable == 0 {
		t.Errorf("not even the program is among the mappings:\n%s", mappings)
	}
}
