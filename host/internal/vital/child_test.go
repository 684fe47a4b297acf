package vital

import (
	"errors"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/confine"
	"example.org/pointhost/host/internal/maint"
)

// warningsOfAChild runs the real child until it serves, and then stops the point. It returns what was logged as a warning.
func warningsOfAChild(t *testing.T, file *config.File, unconfined error) string {
	var log strings.Builder
	s := newStationWith(t, file, slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelWarn})))
	near, far := net.Pipe()
	var running sync.WaitGroup
	running.Go(func() {
		must(0, errors.Join(maint.Run(s.ctx, far, func(confine.Rights) error { return unconfined }), far.Close()))
	})
	serves := make(chan struct{})
	s.goroutines.Go(func() {
		_ = s.runChild(func() (Child, error) { return pipeChild{near}, nil }, sync.OnceFunc(func() { close(serves) }))
	})
	<-serves
	s.stop()
	running.Wait()
	return log.String()
}

func TestOnlyAPointOnGPIOWarnsOfAChildThatIsNotConfined(t *testing.T) {
	for _, onGPIO := range []bool{false, true} {
		file := servedSite(t)
		if onGPIO {
			file.Hardware = oneMachine(t)
		}
		if log := warningsOfAChild(t, file, errors.New("no Landlock")); strings.Contains(log, "no Landlock") != onGPIO {
			t.Errorf("on GPIO %v:\n%s", onGPIO, log)
		}
	}
}

func TestAnAuditLogOfALaterReleaseLeavesTheChildServing(t *testing.T) {
	const later = `{"format":99}` + "\n"
	file := servedSite(t)
	newStation(t, file).stop()
	path := filepath.Join(file.Store, "audit", "done.jsonl")
	must(0, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(later), 0o600)))
	if log := warningsOfAChild(t, file, nil); !strings.Contains(log, "audit log has a fault") || string(must(os.ReadFile(path))) != later {
		t.Errorf("the log has:\n%s", log)
	}
}
