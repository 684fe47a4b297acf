package maint

import (
	"bytes"
	"log/slog"
	"net/netip"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/warnings"
	"example.org/pointhost/host/rasta/transport"
)

func TestChangingMismatchesAreRateLimitedAndForgotten(t *testing.T) {
	var (
		log   bytes.Buffer
		m     mismatches
		boot  port.Boot
		host  = netip.MustParseAddr("192.0.2.1")
		start = time.Now()
		board = warnings.Board{Log: slog.New(slog.NewTextHandler(&log, nil))}
	)
	boot.Network.Channels = []transport.Channel{{Remote: netip.AddrPortFrom(host, 9998)}}
	hear := func(second int, link *core.Link) {
		m.hear(start.Add(time.Duration(second)*time.Second), link, new(core.State), &boot, &board)
	}
	for second := range 300 {
		var link core.Link
		link.Evidence.Strangers[0] = netip.AddrPortFrom(host, uint16(40000+second))
		hear(second, &link)
	}
	if lines := strings.Count(log.String(), "\n"); lines != 14 {
		t.Errorf("%d lines in five minutes, want a burst of 10 and one a minute:\n%s", lines, &log)
	}
	hear(898, new(core.Link))
	if len(board.List()) != 1 {
		t.Errorf("forgotten too soon")
	}
	hear(899, new(core.Link))
	if len(board.List()) != 0 {
		t.Errorf("still shown: %q", board.List())
	}
}
