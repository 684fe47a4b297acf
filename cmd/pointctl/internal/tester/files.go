package tester

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Files names the report files of a run. An empty name asks for none.
type Files struct{ JUnit, Diagram, Trace string }

// Check refuses a name such as "--junit a.yaml", where a forgotten argument would overwrite an input.
func (f Files) Check() error {
	for _, name := range f.Names() {
		if hasExtension(name, ".yaml", ".yml", ".wasm", ".tar", ".gz", ".tgz") {
			return fmt.Errorf("%s: this is the name of a scenario or module, not of a report", name)
		}
	}
	return nil
}

// Names lists the names, the empty ones too.
func (f Files) Names() []string { return []string{f.JUnit, f.Diagram, f.Trace} }

// Write writes the files that were asked for.
func (f Files) Write(r *Report) error {
	for _, file := range []struct {
		name   string
		render func() ([]byte, error)
	}{
		{f.JUnit, r.JUnit},
		{f.Trace, func() ([]byte, error) { return r.Traceability(), nil }},
		{f.Diagram, func() ([]byte, error) { return r.Diagrams(hasExtension(f.Diagram, ".mmd", ".mermaid")) }},
	} {
		if file.name == "" {
			continue
		}
		data, err := file.render()
		if err != nil {
			return fmt.Errorf("%s: %w", file.name, err)
		}
		if err := writeFile(file.name, data); err != nil {
			return err
		}
	}
	return nil
}

func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(name)))
}

// writeFile writes in place, so that the name may be a pipe or /dev/stdout.
func writeFile(name string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return err
	}
	return os.WriteFile(name, data, 0o666)
}
