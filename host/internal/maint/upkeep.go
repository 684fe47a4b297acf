package maint

import (
	"context"
	"errors"
	"strings"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/contain"
)

const (
	// roomPeriod is how often the disk's free room is asked for, which reads and writes nothing.
	roomPeriod = 4 * time.Second
	// The store's files are read every mendPeriod, or every retryPeriod while something is wrong with them.
	mendPeriod, retryPeriod = time.Hour, time.Minute
)

// due wakes a goroutine before its time.
type due chan struct{}

func (d due) now() {
	select {
	case d <- struct{}{}:
	default:
	}
}

// startUpkeep looks after the store until Close, on a goroutine that may wait for the disk.
func (m *Maintenance) startUpkeep() {
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan struct{})
	m.Warnings.Set("disk", m.updates.Store().CheckRoom())
	go func() {
		defer close(ended)
		m.Warnings.Set("upkeep", contain.Panic(m.log, "the store's upkeep", func() { m.keepUp(ctx) }))
	}()
	m.closers = append(m.closers, func() error {
		stop()
		<-ended
		return nil
	})
}

func (m *Maintenance) keepUp(ctx context.Context) {
	room, mend := time.NewTicker(roomPeriod), time.NewTimer(m.mend())
	defer room.Stop()
	defer mend.Stop()
	for troubled := false; ; {
		err := m.updates.Store().CheckRoom()
		if m.Warnings.Set("disk", err); troubled && err == nil {
			m.mendDue.now()
		}
		if troubled = err != nil; !troubled {
			_ = m.keeper.SaveTime(false) // soon after the clock has been set; mend tries again, and reports
		}
		select {
		case <-room.C:
		case <-mend.C:
			mend.Reset(m.mend())
		case <-m.mendDue:
			mend.Reset(m.mend())
		case <-ctx.Done():
			if err := m.keeper.SaveTime(true); err != nil {
				m.log.Warn("the last known time is not kept", "error", err)
			}
			return
		}
	}
}

// mend returns when it is next due.
func (m *Maintenance) mend() time.Duration {
	mended, err := m.updates.Mend()
	if len(mended) > 0 {
		m.audit.Record(audit.Entry{Outcome: audit.Done, Action: "mend", Reason: "written again from its twin: " + strings.Join(mended, ", ")})
	}
	err = errors.Join(err, m.keeper.SaveTime(false))
	if m.Warnings.Set("store", inOneLine(err)); err != nil {
		return retryPeriod
	}
	return mendPeriod
}

func inOneLine(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(strings.ReplaceAll(err.Error(), "\n", "; "))
}
