package modules_test

import (
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/modules"
	wholesuite "example.org/pointhost/modules/suite"
)

var loadSuite = sync.OnceValues(func() ([]*scenario.Scenario, error) { return scenario.LoadFS(modules.Conformance()) })

func suite(t *testing.T) []*scenario.Scenario {
	t.Helper()
	scenarios, err := loadSuite()
	if err != nil {
		t.Fatal(err)
	}
	return scenarios
}

var generated = sync.OnceValue(wholesuite.Generated)

// wholeSuite adds the generated scenarios to those of the files.
func wholeSuite(t *testing.T) []*scenario.Scenario {
	t.Helper()
	return slices.Concat(suite(t), generated())
}

// readText returns a file with the line ends that it has in the repository.
func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// A veto or a trap fails a scenario, since none in the suite expects a fault.
func TestShippedModulesConform(t *testing.T) {
	for name, wasm := range map[string][]byte{"reference": modules.Reference(), "c": modules.C(), "rust": modules.Rust()} {
		t.Run(name, func(t *testing.T) {
			module, err := sandbox.Compile(t.Context(), wasm)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = module.Close() }()
			// One instance serves every scenario, as it keeps nothing from its steps.
			instance, err := module.Instantiate(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			for _, s := range wholeSuite(t) {
				result := harness.Run(s, harness.Native(instance))
				if result.Failure != nil {
					t.Errorf("%s: %v", s.Name, result.Failure)
				}
				// The suite allows a fatal error for some patterns, but these modules never choose it.
				for _, step := range result.Steps {
					if step.Cause != nil {
						t.Errorf("%s: %v", s.Name, step.Cause)
					}
				}
			}
			t.Logf("%d scenarios", len(wholeSuite(t)))
		})
	}
}

func TestScenarioNamesAreUnique(t *testing.T) {
	files := map[string]string{}
	for _, s := range wholeSuite(t) {
		if other, taken := files[s.Name]; taken {
			t.Errorf("%s and %s both have a scenario %q", other, s.File, s.Name)
		}
		files[s.Name] = s.File
	}
}

// A supplier may ship any one basic package and no option, and must still be tested.
func TestEachBasicPackageAloneIsTested(t *testing.T) {
	for _, basic := range []abi.Packages{abi.Non4WireSingle, abi.Non4WireMultiple, abi.FourWireSingle, abi.FourWireMultiple} {
		covered := map[string]bool{}
		for _, s := range suite(t) {
			for _, id := range s.Covers {
				covered[id] = covered[id] || s.Point.Packages() == basic
			}
		}
		for _, id := range []string{"P SD 1.3.1", "P SD 2.3.1", "P SD 2.3.2", "P SD 2.3.3", "P SD 2.3.4", "P SD 2.3.6", "R1", "R2", "R9"} {
			if !covered[id] {
				t.Errorf("no scenario for %s runs with only %v", id, basic)
			}
		}
	}
}
