package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"example.org/pointhost/cmd/internal/site/sitetest"
)

func TestTheGuides(t *testing.T) {
	t.Parallel()
	for page, needs := range map[string][]string{"operating": nil, "tester": nil, "supplier": {"make", "clang", "wasm-ld"}} {
		t.Run(page, func(t *testing.T) {
			t.Parallel()
			for _, tool := range needs {
				if _, err := exec.LookPath(tool); err != nil {
					t.Skip("this guide needs ", tool)
				}
			}
			followGuide(t, page)
		})
	}
}

// followGuide runs a guide's shell blocks as they stand, on free ports. Each line of the
// guide's plain blocks must be in the output, but for checksums and spacing.
func followGuide(t *testing.T, page string) {
	data, err := os.ReadFile("../../docs/" + page + ".md")
	if err != nil {
		t.Fatal(err)
	}
	guide := strings.ReplaceAll(string(data), "pointctl init site\n", fmt.Sprintln("pointctl init site --base-port", freeBase(t)))
	for _, port := range []string{"14842", "14852", "14862"} {
		guide = strings.ReplaceAll(guide, port, fmt.Sprint(freeBase(t)+2))
	}
	var script string
	var shown []string
	for _, block := range regexp.MustCompile("(?s)```(\\w*)\n(.*?)```").FindAllStringSubmatch(guide, -1) {
		switch block[1] {
		case "sh":
			script += block[2]
		case "":
			shown = append(shown, strings.Split(strings.TrimSpace(block[2]), "\n")...)
		}
	}
	path := filepath.Dir(sitetest.BuildPointd(t)) + ":" + os.Getenv("PATH")
	log, err := os.Create(filepath.Join(t.TempDir(), "output"))
	if err != nil {
		t.Fatal(err)
	}
	shell := exec.CommandContext(sitetest.Context(t), "bash", "-e", "-c", script)
	shell.Dir, shell.Env, shell.Stdout, shell.Stderr = t.TempDir(), append(os.Environ(), "PATH="+path, "POINTCTL_PASSWORD=a password"), log, log
	shell.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := shell.Start(); err != nil {
		t.Fatal(err)
	}
	err = shell.Wait()
	_ = syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) // whatever a failed walk has left running
	_ = log.Close()
	output, _ := os.ReadFile(log.Name())
	if err != nil || len(shown) == 0 {
		t.Fatalf("%v\n%s", err, output)
	}
	plain := func(text string) string {
		return strings.Join(strings.Fields(regexp.MustCompile(`[0-9a-f]{32}`).ReplaceAllString(text, "")), " ")
	}
	for _, line := range shown {
		if !strings.Contains(plain(string(output)), plain(line)) {
			t.Errorf("the guide shows %q", line)
		}
	}
	t.Logf("the output was:\n%s", output)
}
