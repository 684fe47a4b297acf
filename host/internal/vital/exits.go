package vital

import (
	"fmt"
	"os"
	"path/filepath"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/journal"
)

// warnFor is how long an exit that nobody asked for stays among the point's warnings. The audit log keeps it.
const warnFor = 24 * time.Hour

// exits shows the latest exit of one of the two processes.
type exits struct {
	subject string
	forget  *time.Timer
}

// noteExit returns the number of its record.
func (p *Point) noteExit(of *exits, cause string) uint64 {
	if of.forget != nil {
		of.forget.Stop()
	}
	p.Warnings.Set(of.subject, fmt.Errorf("started again at %s, because %s", time.Now().UTC().Format(time.RFC3339), cause))
	of.forget = time.AfterFunc(warnFor, func() { p.Warnings.Set(of.subject, nil) })
	reason := of.subject + ": " + cause
	p.outbox.addLine(journal.KindLoss, reason)
	return p.record(audit.Entry{Action: "restart", Reason: reason})
}

// marker is an empty file in the store, which only a stop that was asked for removes.
type marker struct {
	path string // empty until the file has been looked for
	// record is the one that tells of the last run's end, or 0.
	record uint64
}

func (p *Point) markRunning() {
	p.marker.path = filepath.Join(p.file.Store, "running")
	if _, err := os.Lstat(p.marker.path); err == nil {
		p.marker.record = p.noteExit(&exits{subject: "pointd"}, "it had ended without being asked to: by a kill, a crash or a power cut")
		return
	}
	_ = os.WriteFile(p.marker.path, nil, 0o600) // a disk that takes nothing has its own warning
}

// markStopped leaves the marker to the next start if no child has recorded the last exit yet.
func (p *Point) markStopped() {
	if p.marker.path != "" && !p.outbox.holds(p.marker.record) {
		_ = os.Remove(p.marker.path) // at worst, the next start warns without cause
	}
}
