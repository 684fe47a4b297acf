package vital

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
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
	// slowLimit is how long work on the store may take before the point warns of it.
	slowLimit = 2 * time.Minute
)

func (p *Point) startUpkeep() {
	p.Warnings.Set("disk", p.items.Store().CheckRoom())
	p.goroutines.Go(p.keepUp)
	p.goroutines.Go(p.keepTime)
}

// keepTime does what is due at a time, and so does not wait for the store's files to be read.
func (p *Point) keepTime() {
	review := time.NewTicker(reviewPeriod)
	defer review.Stop()
	for {
		select {
		case <-p.trialTimer.C:
			p.contain("the end of a trial", p.checkDeadline)
		case <-review.C:
			p.contain("the review of the certificates", p.review)
		case <-p.ctx.Done():
			return
		}
	}
}

// contain keeps a panic in work that the point can do without from ending the process.
func (p *Point) contain(what string, work func()) {
	p.Warnings.Set(what, contain.Panic(p.log, what, work))
}

func (p *Point) mendSoon() { wake(p.mendDue) }

func (p *Point) keepUp() {
	room, mend := time.NewTicker(roomPeriod), time.NewTimer(p.mend())
	defer room.Stop()
	defer mend.Stop()
	for troubled := false; ; {
		troubled = p.checkRoom(troubled)
		select {
		case <-room.C:
			p.makeLogFolders()
		case <-mend.C:
			mend.Reset(p.mend())
		case <-p.mendDue:
			mend.Reset(p.mend())
		case <-p.ctx.Done():
			if err := p.keeper.SaveTime(true); err != nil {
				p.log.Warn("the last known time is not kept", "error", err)
			}
			return
		}
	}
}

func (p *Point) checkRoom(wasTroubled bool) (troubled bool) {
	err := p.items.Store().CheckRoom()
	p.Warnings.Set("disk", err)
	if err != nil {
		return true
	}
	if wasTroubled {
		p.mendSoon()
	}
	_ = p.keeper.SaveTime(false) // soon after the clock has been set; mend tries again, and reports
	return false
}

// mend returns when it is next due.
func (p *Point) mend() time.Duration {
	var mended []string
	var err error
	p.contain("the store's upkeep", func() { mended, err = p.items.Mend() })
	if len(mended) > 0 {
		p.record(audit.Entry{Action: "mend", Reason: "written again from its twin: " + strings.Join(mended, ", ")})
	}
	err = errors.Join(err, p.keeper.SaveTime(false))
	p.Warnings.Set("store", err)
	if err != nil {
		return retryPeriod
	}
	return mendPeriod
}

// makeLogFolders does what a confined child cannot. That reports a folder which it cannot write to.
func (p *Point) makeLogFolders() (audit, journal string) {
	audit, journal = filepath.Join(p.file.Store, "audit"), filepath.Join(p.file.Store, "journal")
	_ = os.Mkdir(audit, 0o750)
	_ = os.Mkdir(journal, 0o750)
	return audit, journal
}

// warnIfSlow is for work that waits for the disk. Call the result when it is done.
func (p *Point) warnIfSlow(doing string) (done func()) {
	late := time.AfterFunc(slowLimit, func() { p.Warnings.Set(doing, fmt.Errorf("not done after %v; the disk may hang", slowLimit)) })
	return func() {
		late.Stop()
		p.Warnings.Set(doing, nil)
	}
}
