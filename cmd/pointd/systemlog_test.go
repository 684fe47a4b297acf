package main

import (
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/coreos/go-systemd/v22/journal"

	"example.org/pointhost/host/audit"
)

func TestAuditEntriesReachJournaldAsFields(t *testing.T) {
	var (
		ordinary strings.Builder
		messages []string
		fields   map[string]string
	)
	system := newSystemLog(slog.NewTextHandler(&ordinary, nil), func(message string, priority journal.Priority, f map[string]string) error {
		if priority != journal.PriWarning {
			return errors.New("journald is gone")
		}
		messages, fields = append(messages, message), f
		return nil
	})
	log := slog.New(system)
	log.Warn("not an entry")
	entries, err := audit.Open(t.TempDir(), log)
	if err != nil {
		t.Fatal(err)
	}
	entries.Forward(system)
	entries.Record(audit.Entry{Outcome: audit.Denied, Action: "connect", Who: "x\nPRIORITY=0"})
	entries.Record(audit.Entry{Outcome: audit.Done, Action: "Activate"})
	entries.Close()
	system.close()

	if want := `audit number="1" outcome="denied" action="connect" who="x\nPRIORITY=0"`; len(messages) != 1 || messages[0] != want {
		t.Errorf("journald got %q", messages)
	}
	if fields["POINTHOST_OUTCOME"] != "denied" || fields["SYSLOG_FACILITY"] != "10" {
		t.Errorf("journald got %q", fields)
	}
	if text := ordinary.String(); !strings.Contains(text, "not an entry") || !strings.Contains(text, "action=Activate") || strings.Contains(text, "denied") {
		t.Errorf("the ordinary log got %s", text)
	}
}
