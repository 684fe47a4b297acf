package core

import (
	"go/scanner"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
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

// maxLines is the most that an assessor is asked to read, without comments and blank lines.
const maxLines = 5500

func TestTheCoreImportsLittleAndStaysSmall(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "-f", `{{if not .Standard}}{{.ImportPath}}|{{.Dir}}|{{join .GoFiles " "}}{{end}}`, ".")
	list.Env, list.Stderr = append(os.Environ(), "GOOS=linux", "CGO_ENABLED=0"), os.Stderr
	output, err := list.Output()
	if err != nil {
		t.Fatal(err)
	}
	lines := 0
	for line := range strings.Lines(string(output)) {
		fields := strings.Split(strings.TrimSpace(line), "|")
		if !slices.Contains(mayImport, fields[0]) {
			t.Errorf("the core imports %s", fields[0])
		}
		for name := range strings.FieldsSeq(fields[2]) {
			if strings.HasPrefix(fields[0], module) {
				lines += linesOfCode(t, filepath.Join(fields[1], name))
			}
		}
	}
	if t.Log(lines, "lines"); lines == 0 || lines > maxLines {
		t.Errorf("the core has %d lines with all that it imports of ours; the limit is %d", lines, maxLines)
	}
}

func linesOfCode(t *testing.T, path string) int {
	source, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	file := token.NewFileSet().AddFile(path, -1, len(source))
	var s scanner.Scanner
	s.Init(file, source, nil, 0)
	lines := map[int]bool{}
	for at, kind, _ := s.Scan(); kind != token.EOF; at, kind, _ = s.Scan() {
		lines[file.Line(at)] = true
	}
	return len(lines)
}
