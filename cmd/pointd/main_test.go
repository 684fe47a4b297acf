package main

import (
	"io"
	"os/exec"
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
		`example.org/pointhost/(cmd/pointctl.*|modules.*|host/harness.*|host/sci/primary|signing/pack))$`)
	if found := forbidden.FindAllString(string(list), -1); found != nil {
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
		{"--frobnicate", exitUsage, "frobnicate"},
		{"--config absent\x1b[2J.yaml", exitUsage, `absent\x1b[2J.yaml: no such file`},
	} {
		var out strings.Builder
		if code := run(strings.Fields(c.args), &out, &out); code != c.code || !strings.Contains(out.String(), c.want) {
			t.Errorf("pointd %q: exit code %d with %q, want %d with %q", c.args, code, out.String(), c.code, c.want)
		}
	}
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
