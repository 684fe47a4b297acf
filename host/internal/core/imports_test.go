package core

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "example.org/pointhost/"

// mayImport is all that the core may import, directly or not, besides the standard library.
// An assessor reads each of these, so a new one needs a good reason.
var mayImport = []string{
	module + "abi",
	module + "host",
	module + "host/guard",
	module + "host/sci",
	module + "host/rasta",
	module + "host/rasta/transport",
	module + "host/internal/core",
	module + "host/internal/core/channels",
	module + "host/internal/core/wait",
	module + "host/internal/bounded",
	module + "host/internal/dscp",
	module + "host/internal/enum",
	module + "host/internal/socket",
	module + "hw",
	"golang.org/x/sys/unix",
}

func TestTheCoreImportsLittle(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", ".")
	list.Env, list.Stderr = append(os.Environ(), "GOOS=linux", "CGO_ENABLED=0"), os.Stderr
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	imported := strings.Fields(string(output))
	slices.Sort(imported)
	if want := slices.Sorted(slices.Values(mayImport)); !slices.Equal(imported, want) {
		t.Errorf("the core imports\n%v\nand the list is\n%v", imported, want)
	}
}
