package main

import (
	"flag"
	"io"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
)

func TestLinksNothingThatIsForPeople(t *testing.T) {
	list, err := exec.Command("go", "list", "-deps", ".").Output()
	if err != nil || !strings.Contains(string(list), "example.org/pointhost/host/daemon\n") {
		t.Fatalf("go list: %v\n%s", err, list)
	}
	forbidden := regexp.MustCompile(`(?m)^(net/http.*|html.*|text/template.*|os/exec|testing|` +
		`.*/(cobra|client_golang|chromedp|gopacket|progressbar).*|github.com/gopcua/opcua(/server.*|/uasc)?|` +
		`example.org/pointhost/(cmd/pointctl.*|cmd/internal/.*|modules.*|host/harness.*|.*/(sandbox|disk)test|host/sci/primary|signing/pack))$`)
	// The two commands share one package, for text that is safe on a terminal. What it imports is still checked.
	linked := strings.Replace(string(list), "example.org/pointhost/cmd/internal/cli\n", "", 1)
	if found := forbidden.FindAllString(linked, -1); found != nil {
		t.Errorf("pointd links %v", found)
	}
}

func TestUsage(t *testing.T) {
	for _, c := range []struct {
		args string
		code int
		want string
	}{
		{"--help", exitHeld, "Usage: pointd --config"},
		{"--version", exitHeld, "pointd "},
		{"", exitUsage, "--config is missing"},
		{"--check", exitUsage, "--config is missing"},
		{"point.yaml", exitUsage, `unexpected argument "point.yaml"`},
		{"--config packaging", exitUsage, filepath.Join("packaging", "point.yaml")},
		{"-c packaging --check", exitUsage, filepath.Join("packaging", "point.yaml")},
		{"--frobnicate", exitUsage, "frobnicate"},
		{"--config absent\x1b[2J.yaml", exitUsage, `absent\x1b[2J.yaml: no such file`},
	} {
		var out strings.Builder
		if code := run(strings.Fields(c.args), &out, &out); code != c.code || !strings.Contains(out.String(), c.want) {
			t.Errorf("pointd %q: exit code %d with %q, want %d with %q", c.args, code, out.String(), c.code, c.want)
		}
	}
}

func TestUsageNamesEachFlagAndNoOther(t *testing.T) {
	flags, named := new(options).flags(), map[string]bool{}
	for _, match := range regexp.MustCompile(` --?([a-z][a-z-]*)`).FindAllStringSubmatch(usage, -1) {
		if named[match[1]] = true; flags.Lookup(match[1]) == nil {
			t.Errorf("usage.txt names%s, which is no flag", match[0])
		}
	}
	flags.VisitAll(func(f *flag.Flag) {
		if !named[f.Name] {
			t.Errorf("usage.txt lacks --%s", f.Name)
		}
	})
}

func TestAnUnreadLogBlocksNobody(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, writer := io.Pipe()
		var lost uint64
		q := newLogQueue(writer, func(lines uint64) { lost += lines })
		const written = 3 * logLines
		for range written {
			_, _ = q.Write([]byte("x"))
		}
		text := make(chan []byte)
		go func() {
			all, _ := io.ReadAll(reader)
			text <- all
		}()
		synctest.Wait()
		q.close()
		_ = writer.Close()
		if read := len(<-text); lost == 0 || read+int(lost) != written {
			t.Errorf("read %d lines and lost %d, of %d", read, lost, written)
		}
	})
}
