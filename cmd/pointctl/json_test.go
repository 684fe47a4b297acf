package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

const jsonScript = "testdata/json.txtar"

func TestEveryJSONFlagIsInTheScript(t *testing.T) {
	script := readText(t, jsonScript)
	for _, c := range allCommands(newRoot()) {
		if c.Flag("json") != nil && !c.HasSubCommands() && !regexp.MustCompile(`(?m)^reports `+c.CommandPath()+`\b`).MatchString(script) {
			t.Errorf("%s does not try %s", jsonScript, c.CommandPath())
		}
	}
}

// TestEveryJSONHasAFormat runs a script in the folder of a running point.
func TestEveryJSONHasAFormat(t *testing.T) {
	s := sitetest.New(t, site.Options{Logic: modules.C()})
	for name, data := range map[string][]byte{
		"1.1.0.tar":  sitetest.Pack(t, s, signing.Logic, "1.1.0", modules.C()),
		"points.csv": fmt.Appendf(nil, "name,endpoint\nW1,127.0.0.1:%d\n", s.Port(2)),
		"spare.yaml": regexp.MustCompile(`(?m)^store: .*`).ReplaceAll([]byte(readText(t, s.Config())), []byte("store: spare")),
	} {
		if err := os.WriteFile(filepath.Join(s.Dir, name), data, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	sitetest.Point(t, s)
	testscript.Run(t, testscript.Params{
		Files: []string{jsonScript},
		Setup: func(env *testscript.Env) error { env.Cd = s.Dir; return nil },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"reports": reports},
	})
}

// reports is the script command "reports PROGRAM ARGS...". It adds --json, and wants format 1 in every object or entry.
func reports(ts *testscript.TestScript, _ bool, args []string) {
	failure := ts.Exec(args[0], append(args[1:], "--json")...) // a report of a failure counts too
	count := 0
	for output := json.NewDecoder(strings.NewReader(ts.ReadFile("stdout"))); output.More(); {
		var value json.RawMessage
		ts.Check(output.Decode(&value))
		if !bytes.HasPrefix(value, []byte("[")) {
			value = fmt.Appendf(nil, "[%s]", value)
		}
		var entries []map[string]json.RawMessage
		ts.Check(json.Unmarshal(value, &entries))
		for _, entry := range entries {
			if count++; string(entry["format"]) != "1" {
				ts.Fatalf("format is %q, want 1", entry["format"])
			}
		}
	}
	if count == 0 {
		ts.Fatalf("nothing was reported: %v", failure)
	}
}
