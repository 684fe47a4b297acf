package suite_test

import (
	"bytes"
	"os"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/modules/suite"
)

func TestEveryTimeAndSizeIsTriedWithEachPackage(t *testing.T) {
	times, sizes := map[abi.Packages]map[uint32]bool{}, map[abi.Packages]map[uint8]bool{}
	for _, s := range suite.Generated() {
		p := s.Point.Packages()
		if times[p] == nil {
			times[p], sizes[p] = map[uint32]bool{}, map[uint8]bool{}
		}
		times[p][s.Point.MaxOperationMillis], sizes[p][s.Point.Machines] = true, true
	}
	for p, want := range map[abi.Packages]int{
		abi.Non4WireSingle: 1, abi.Non4WireMultiple: 7, abi.FourWireSingle: 1, abi.FourWireMultiple: 7,
		abi.Non4WireSingle | abi.Redrive: 1, abi.Non4WireMultiple | abi.Redrive: 7,
	} {
		if len(times[p]) != 300 || len(sizes[p]) != want {
			t.Errorf("%v: %d operation times, %d sizes", p, len(times[p]), len(sizes[p]))
		}
	}
}

func TestGeneratedScenariosAreFilesOfADocumentedKind(t *testing.T) {
	page, err := os.ReadFile("../../docs/conformance.md")
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range suite.Generated() {
		if i%23 != 0 {
			continue
		}
		if !bytes.Contains(page, []byte("\n| "+s.Covers[0]+" | ")) {
			t.Fatalf("docs/conformance.md has no row for %s", s.Covers[0])
		}
		read, err := scenario.Parse("generated.yaml", s.Marshal())
		if err != nil || !bytes.Equal(read[0].Marshal(), s.Marshal()) {
			t.Fatalf("%v\n%s", err, s.Marshal())
		}
	}
}
