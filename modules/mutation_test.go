package modules_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestSuiteCatchesWrongVariants copies the logic once for each variant, and once
// unchanged as a control, and builds all the copies into internal/judge.
func TestSuiteCatchesWrongVariants(t *testing.T) {
	source := logicSource(t)
	o := overlay{t: t, dir: t.TempDir(), Replace: map[string]string{}}
	for i, v := range variants {
		if n := strings.Count(source[v.file], v.right); n != 1 {
			t.Fatalf("%s: %s holds %q %d times, want once", v.name, v.file, v.right, n)
		}
		o.addLogic(i, source, v)
	}
	control := len(variants)
	o.addLogic(control, source, variant{})

	failed := o.judge()
	if len(failed) != control+1 {
		t.Fatalf("%d verdicts for %d variants and the control", len(failed), len(variants))
	}
	if len(failed[control]) > 0 {
		t.Fatalf("the unchanged logic fails %v", failed[control])
	}
	for i, v := range variants {
		if !slices.Contains(failed[i], v.caughtBy) {
			t.Errorf("%s: passes every scenario for %s; fails only %v", v.name, v.caughtBy, failed[i])
		}
	}
	t.Logf("%d variants", len(variants))
}

func TestEachReadingHasAVariant(t *testing.T) {
	for _, id := range numbered("R", pointReadings) {
		if !slices.ContainsFunc(variants, func(v variant) bool { return v.caughtBy == id }) {
			t.Errorf("no variant breaks %s", id)
		}
	}
}

// logicSource returns the text of each file of the reference logic.
func logicSource(t *testing.T) map[string]string {
	paths, err := filepath.Glob("reference/logic/*.go")
	if err != nil {
		t.Fatal(err)
	}
	source := map[string]string{}
	for _, path := range paths {
		if !strings.HasSuffix(path, "_test.go") {
			source[filepath.Base(path)] = readText(t, path)
		}
	}
	return source
}

// overlay is the JSON of "go build -overlay": files that exist for one build only.
type overlay struct {
	t       *testing.T
	dir     string
	Replace map[string]string
}

// addLogic adds a package, and a file that makes it variant n of the judge.
func (o *overlay) addLogic(n int, source map[string]string, v variant) {
	// The go command passes files to the compiler in the order of their names, which is that of the init functions.
	name := fmt.Sprintf("variant%03d", n)
	for file, text := range source {
		if file == v.file {
			text = strings.Replace(text, v.right, v.wrong, 1)
		}
		o.add(name+"/"+file, text)
	}
	o.add(name+".go", `package main
import logic "example.org/pointhost/modules/internal/judge/`+name+`"
func init() { variants = append(variants, logic.Step) }`)
}

func (o *overlay) add(name, text string) {
	o.Replace[filepath.Join("internal", "judge", name)] = o.write(strconv.Itoa(len(o.Replace)), []byte(text))
}

func (o *overlay) write(name string, data []byte) string {
	path := filepath.Join(o.dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		o.t.Fatal(err)
	}
	return path
}

// judge returns, for each variant, the IDs that its failed scenarios cover.
func (o *overlay) judge() (failed [][]string) {
	description, err := json.Marshal(o)
	if err != nil {
		o.t.Fatal(err)
	}
	var stderr strings.Builder
	cmd := exec.CommandContext(o.t.Context(), "go", "run", "-overlay", o.write("overlay.json", description), "./internal/judge")
	cmd.Stderr = &stderr
	verdicts, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(verdicts, &failed)
	}
	if err != nil {
		o.t.Fatalf("judge: %v\n%s", err, &stderr)
	}
	return failed
}
