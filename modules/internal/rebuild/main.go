// Command rebuild builds the reference module reproducibly. It runs anywhere
// inside the repository.
//
//	go run ./modules/internal/rebuild          # writes modules/built/reference.wasm
//	go run ./modules/internal/rebuild -check   # fails if that file differs from its source
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// toolchain is pinned because each Go release compiles to other bytes. The go
// command fetches it if another one is installed.
const toolchain = "go1.26.8"

const (
	source = "example.org/pointhost/modules/reference"
	target = "modules/built/reference.wasm"
)

func main() {
	check := flag.Bool("check", false, "compare the embedded module with its source, and write nothing")
	flag.Parse()
	if err := run(*check); err != nil {
		fmt.Fprintln(os.Stderr, "rebuild:", err)
		os.Exit(1)
	}
}

func run(check bool) error {
	root, err := goCommand(nil, "list", "-m", "-f", "{{.Dir}}").Output()
	if err != nil {
		return fmt.Errorf("find the repository: %w", err)
	}
	path := filepath.Join(strings.TrimSpace(string(root)), filepath.FromSlash(target))
	built, err := build()
	if err != nil {
		return err
	}
	if check {
		err = compare(path, built)
	} else {
		err = replace(path, built)
	}
	if err == nil {
		fmt.Printf("%s: %d bytes, sha256 %x, %s\n", target, len(built), sha256.Sum256(built), toolchain)
	}
	return err
}

func build() ([]byte, error) {
	dir, err := os.MkdirTemp("", "pointhost-rebuild-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	out := filepath.Join(dir, "reference.wasm")
	// An empty variable would let the user's "go env -w" settings through.
	env := []string{
		"GOTOOLCHAIN=" + toolchain, "GOOS=wasip1", "GOARCH=wasm", "CGO_ENABLED=0",
		"GOFLAGS=-mod=readonly", "GOWORK=off", "GOFIPS140=off",
	}
	cmd := goCommand(env, "build", "-buildmode=c-shared", "-trimpath", "-buildvcs=false",
		"-ldflags=-s -w -buildid=", "-o", out, source)
	if err := cmd.Run(); err != nil {
		return nil, fmt.Errorf("build %s with %s: %w", source, toolchain, err)
	}
	return os.ReadFile(out)
}

func goCommand(env []string, args ...string) *exec.Cmd {
	cmd := exec.Command("go", args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	return cmd
}

func compare(path string, built []byte) error {
	embedded, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if !bytes.Equal(embedded, built) {
		return fmt.Errorf(`%s is not what its source builds to; run "go generate ./modules"`, target)
	}
	return nil
}

func replace(path string, built []byte) error {
	if err := os.WriteFile(path+".new", built, 0o644); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
