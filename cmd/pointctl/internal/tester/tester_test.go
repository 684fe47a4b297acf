package tester

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/abi/guest"
	"example.org/pointhost/host/harness"
	"example.org/pointhost/host/harness/explore"
	"example.org/pointhost/host/harness/scenario"
	"example.org/pointhost/modules"
	"example.org/pointhost/modules/reference/logic"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func native(name string, step guest.StepFunc) *Module {
	return &Module{Name: name, New: harness.Native(step), Packages: abi.AllPackages}
}

var (
	good = native("good.wasm", logic.Step)
	// bad forgets its timer on points with more than one machine.
	bad = native("bad\n.wasm", func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		if logic.Step(cfg, in, state, out); cfg.Machines > 1 {
			out.Timer, out.TimerMillis = abi.TimerKeep, 0
		}
	})
)

func TestManifestDecidesWhatIsSkipped(t *testing.T) {
	open := func(m signing.Manifest, payload []byte) (*Module, error) {
		name := filepath.Join(t.TempDir(), "p.tar")
		if err := os.WriteFile(name, must(pack.New(m, payload)), 0o666); err != nil {
			t.Fatal(err)
		}
		return Open(t.Context(), name, nil)
	}
	m := must(open(signing.Manifest{Item: signing.Logic, Version: "1.0.0", Packages: abi.FourWireSingle}, modules.C()))
	defer m.Close()
	report := must(Run(t.Context(), m, must(Scenarios(nil))))
	for _, c := range report.Cases {
		point, want := c.Scenario.Point, Skipped
		if point.Interface == abi.FourWire && point.Machines == 1 && !point.AbilityToMove {
			want = Passed
		}
		if c.Verdict != want {
			t.Errorf("%s: %s, want %s", c.Scenario.Name, c.Verdict, want)
		}
	}
	if report.Count(Passed) == 0 || report.Count(Skipped) == 0 {
		t.Error("the suite lacks one of the two kinds")
	}
	if _, err := open(signing.Manifest{Item: signing.Config, Version: "1.0.0"}, []byte("a: 1")); err == nil || !strings.Contains(err.Error(), "p.tar: the package holds the item config") {
		t.Errorf("a package without logic: %v", err)
	}
}

func TestTextFromFilesStaysText(t *testing.T) {
	const text = `{name: "<b>|x\n\e]]>", covers: ["a|b"], steps: [{command: left, expect: {drive: stop}}]}`
	report := must(Run(t.Context(), good, must(scenario.Parse("<f>.yaml", []byte(text)))))
	var junit junitReport
	if err := xml.Unmarshal(must(report.JUnit()), &junit); err != nil || junit.Suite.Cases[0].Name != "<b>|x\n\uFFFD]]>" || junit.Failures != 1 {
		t.Errorf("JUnit: %+v, %v", junit, err)
	}
	const escaped = `\<b\>\|x\\n\\x1b\]\]\>`
	if table := string(report.Traceability()); !strings.HasSuffix(table, `| a\|b | `+escaped+` | \<f\>.yaml:1 | failed |`+"\n") {
		t.Errorf("traceability:\n%s", table)
	}
	if diagrams := string(must(report.Diagrams(false))); !strings.HasPrefix(diagrams, "## "+escaped+"\n") || !strings.Contains(diagrams, "FAILED, wanted {drive: [stop]") {
		t.Errorf("diagram:\n%s", diagrams)
	}
	var d diagram
	if d.add("Note over P", "a;b#<i>\nend"); d.String() != "  Note over P: a#59;b#35;#60;i#62;#92;nend\n" {
		t.Errorf("note: %q", d.String())
	}
}

func TestIDsSortByNumber(t *testing.T) {
	want := []string{"Eu.P.9", "P SD 2.1", "P SD 2.1.9", "P SD 2.1.10", "P SD 2.2"}
	got := slices.Clone(want)
	slices.Reverse(got)
	if slices.SortFunc(got, CompareIDs); !slices.Equal(got, want) {
		t.Error(got)
	}
}

func TestExploreRefusesAModuleThatIgnoresCommands(t *testing.T) {
	idle := native("idle.wasm", func(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) {
		logic.Step(cfg, in, state, out)
		out.Drive = [abi.MaxMachines]abi.Drive{}
	})
	plan := must(Scope{Machines: 1, MaxStates: explore.DefaultMaxStates}.Plan())
	if sum := must(plan.Run(t.Context(), nil, idle)).Summary(); sum.Verdict != violation || sum.Finding.Property != explore.MovementDone {
		t.Errorf("%+v", sum)
	}
}

// The whole output of explore and diff is a file for pointctl test.
func TestFindingIsPrintedAsScenario(t *testing.T) {
	plan := must(Scope{Machines: 2, MaxStates: explore.DefaultMaxStates}.Plan())
	for verdict, subjects := range map[conclusion][]*Module{violation: {bad}, different: {good, bad}} {
		survey := must(plan.Run(t.Context(), nil, subjects...))
		var text, asJSON bytes.Buffer
		survey.WriteText(&text)
		name := filepath.Join(t.TempDir(), "found.yaml")
		if err := survey.Save(name); err != nil || !bytes.Equal(must(os.ReadFile(name)), text.Bytes()) || survey.Held() {
			t.Fatalf("%s: %v\n%s", verdict, err, &text)
		}
		found := must(Scenarios([]string{name}))
		if must(Run(t.Context(), good, found)).Count(Passed) != 1 || must(Run(t.Context(), bad, found)).Count(Failed) != 1 {
			t.Errorf("%s: the scenario does not tell the modules apart:\n%s", verdict, &text)
		}
		var sum Summary
		if err := survey.WriteJSON(&asJSON); err != nil || json.Unmarshal(asJSON.Bytes(), &sum) != nil {
			t.Fatalf("%v\n%s", err, &asJSON)
		}
		// The 12 configurations of one machine come first, and then the plainest of two.
		if sum.Verdict != verdict || sum.Configurations != 13 || !strings.HasSuffix(text.String(), sum.Finding.Scenario) {
			t.Errorf("%s", &asJSON)
		}
	}
}
