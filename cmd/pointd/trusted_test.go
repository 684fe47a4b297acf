package main

import (
	"bytes"
	"debug/elf"
	"debug/gosym"
	"encoding/json"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "example.org/pointhost/"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// linkWithoutChild builds pointd with an empty package maint, so that the linker keeps only what the vital process can reach.
func linkWithoutChild(t *testing.T) *gosym.Table {
	dir, maint := t.TempDir(), must(filepath.Abs("../../host/internal/maint"))
	stub, overlay, program := filepath.Join(dir, "maint.go"), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "pointd")
	replace := map[string]string{}
	for _, file := range must(filepath.Glob(filepath.Join(maint, "*.go"))) {
		replace[file] = ""
	}
	replace[filepath.Join(maint, "maint.go")] = stub
	must(0, os.WriteFile(stub, []byte("package maint\nfunc Run(...any) error { return nil }"), 0o600))
	must(0, os.WriteFile(overlay, must(json.Marshal(map[string]any{"Replace": replace})), 0o600))
	build := exec.CommandContext(t.Context(), "go", "build", "-overlay", overlay, "-o", program, ".")
	build.Env, build.Stderr = append(os.Environ(), "GOOS=linux", "CGO_ENABLED=0"), t.Output()
	must(0, build.Run())

	file := must(elf.NewFile(bytes.NewReader(must(os.ReadFile(program)))))
	return must(gosym.NewTable(nil, gosym.NewLineTable(must(file.Section(".gopclntab").Data()), file.Section(".text").Addr)))
}

// With -v it prints the figures of docs/safety.md.
func TestTheVitalProcessServesNoClient(t *testing.T) {
	table := linkWithoutChild(t)
	forbidden := regexp.MustCompile(`^` + module + `host/(opcua\.\(\*(Server|connection)\)|opcua/wire\.\(\*(Conn|Channel)\)|smi\.\(\*(Service|machine)\)|sdi\.|(audit|journal)\.Open)`)
	for _, f := range table.Funcs {
		if forbidden.MatchString(f.Name) {
			t.Errorf("the vital process can reach %s", f.Name)
		}
	}
	if table.LookupFunc(module+"host/internal/vital.(*Point).activate") == nil {
		t.Error("the vital process is not in the program")
	}

	root, lines := must(filepath.Abs("../..")), map[string]int{}
	for path := range table.Files {
		text, _ := os.ReadFile(path) // generated code has no file
		count, owner := bytes.Count(text, []byte("\n")), "Go's standard library"
		if _, library, found := strings.Cut(path, "/pkg/mod/"); found && !strings.HasPrefix(library, "golang.org/toolchain") {
			owner, _, _ = strings.Cut(library, "@")
		} else if own, found := strings.CutPrefix(path, filepath.ToSlash(root)); found {
			owner = "pointhost"
			lines[owner+filepath.ToSlash(filepath.Dir(own))] += count
		}
		lines[owner] += count
	}
	for _, owner := range slices.Sorted(maps.Keys(lines)) {
		t.Logf("%7d lines of %s", lines[owner], owner)
	}
}
