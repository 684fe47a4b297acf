package harness_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func TestASupplierCompilesNothingOfTheTrackside(t *testing.T) {
	const replay = "example.org/pointhost/host/harness/replay"
	list := exec.Command("go", "list", "-f", "{{.ImportPath}} {{join .Deps ` `}}", "./...", "example.org/pointhost/modules/...")
	list.Env = append(list.Environ(), "GOOS=linux") // the only system with GPIO
	out, err := list.Output()
	if err != nil || !strings.Contains(string(out), replay+" ") {
		t.Fatalf("go list: %v\n%s", err, out)
	}
	for line := range strings.Lines(string(out)) {
		name, imports, _ := strings.Cut(line, " ")
		forbidden := "opcua|gpio|sigstore"
		if name == replay {
			// Its steps hold a journal.Logic, whose Digest is of a type that package signing has released.
			forbidden = "opcua|gpio"
		}
		if found := regexp.MustCompile(`\S*(`+forbidden+`)\S*`).FindAllString(imports, -1); found != nil {
			t.Errorf("%s imports %v", name, found)
		}
	}
}
