// Package starter is the work of pointctl new: a module project that builds with nothing but its compiler.
//
// The logic and the bindings are the shipped ones, so a new project passes whatever they pass.
package starter

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"text/template"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/modules"
)

//go:embed files
var files embed.FS

// Language is one that a project can be written in.
type Language string

// The languages.
const (
	C    Language = "c"
	Go   Language = "go"
	Rust Language = "rust"
)

// ParseLanguage reads the value of --lang.
func ParseLanguage(name string) (Language, error) {
	if l := Language(strings.ToLower(strings.TrimSpace(name))); copies[l] != nil {
		return l, nil
	}
	return "", fmt.Errorf("--lang: %q is not one of: c, go, rust", name)
}

// copied is files of pointhost that go into a folder of the project.
type copied struct {
	from            fs.FS
	pattern, folder string
}

var copies = map[Language][]copied{
	C:    {{modules.Sources(), "c/*", ""}, {abi.Bindings, "c/*", ""}},
	Go:   {{modules.Sources(), "reference/logic/*", "logic"}, {abi.Bindings, "*.go", "abi"}, {abi.Bindings, "guest/*", "abi/guest"}},
	Rust: {{modules.Sources(), "rust/*", "src"}, {abi.Bindings, "rust/*", "src"}},
}

// relocate makes the copies refer to each other, and not to a checkout.
var relocate = strings.NewReplacer(
	"example.org/pointhost/abi", "pointlogic/abi",
	"#[path = \"../../abi/rust/pointhost.rs\"]\n", "",
	"docs/abi.md", "pointhost's docs/abi.md",
	"docs/conformance.md", "pointhost's docs/conformance.md",
)

// Files returns the content of a project, by names with slashes.
func Files(l Language) (map[string][]byte, error) {
	project := map[string][]byte{}
	for _, c := range copies[l] {
		names, err := fs.Glob(c.from, c.pattern)
		if err != nil {
			return nil, err
		}
		for _, name := range slices.DeleteFunc(names, func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
			text, err := fs.ReadFile(c.from, name)
			if err != nil {
				return nil, err
			}
			project[path.Join(c.folder, path.Base(name))] = []byte(relocate.Replace(unixLines(text)))
		}
	}
	own := map[string]string{"Makefile": "Makefile", "README.md": "README.md", ".gitignore": "gitignore", "scenarios/throw.yaml": "throw.yaml"}
	if l == Go {
		own["go.mod"], own["main.go"] = "go.mod", "main.go"
	}
	templates, err := template.ParseFS(files, "files/*")
	if err != nil {
		return nil, err
	}
	for name, source := range own {
		var text bytes.Buffer
		if err := templates.ExecuteTemplate(&text, source+".tmpl", l); err != nil {
			return nil, err
		}
		project[name] = []byte(unixLines(text.Bytes()))
	}
	return project, nil
}

// unixLines undoes what a checkout on Windows may have done to the embedded files.
func unixLines(text []byte) string { return strings.ReplaceAll(string(text), "\r\n", "\n") }

// Write writes a project into a folder, which may exist. It overwrites nothing, and leaves no file behind if it fails.
func Write(dir string, l Language) (names []string, err error) {
	project, err := Files(l)
	if err != nil {
		return nil, err
	}
	names = slices.Sorted(maps.Keys(project))
	place := func(name string) string { return filepath.Join(dir, filepath.FromSlash(name)) }
	for _, name := range names {
		if _, err := os.Lstat(place(name)); err == nil {
			return nil, cli.BadInput(fmt.Errorf("%s: the file exists, and new overwrites nothing; choose another folder", place(name)))
		}
	}
	for i, name := range names {
		if err = os.MkdirAll(filepath.Dir(place(name)), 0o777); err == nil {
			err = cli.CreateFile(place(name), project[name], 0o666)
		}
		if err != nil {
			for _, written := range names[:i] {
				err = errors.Join(err, os.Remove(place(written)))
			}
			return nil, cli.BadInput(err)
		}
	}
	return names, nil
}
