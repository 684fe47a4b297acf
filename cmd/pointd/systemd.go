package main

import (
	"context"
	"log/slog"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// notify tells systemd a state. It does nothing outside a Type=notify unit.
func notify(log *slog.Logger, state string) {
	if _, err := systemd.SdNotify(false, state); err != nil {
		log.Warn("cannot notify systemd", "error", err)
	}
}

// supervise reports readiness, and then feeds the watchdog until ctx ends, each
// time only after the controller loop has answered.
func supervise(ctx context.Context, log *slog.Logger, ping func() error) {
	notify(log, systemd.SdNotifyReady)
	defer notify(log, systemd.SdNotifyStopping)

	var feed <-chan time.Time
	if limit, err := systemd.SdWatchdogEnabled(false); err != nil {
		log.Warn("cannot read the watchdog's settings", "error", err)
	} else if limit > 0 {
		feed = time.Tick(limit / 3)
	}
	for {
		select {
		case <-feed:
			if ping() == nil {
				notify(log, systemd.SdNotifyWatchdog)
			}
		case <-ctx.Done():
			return
		}
	}
}
