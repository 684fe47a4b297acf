package maint

import (
	"errors"
	"slices"
	"time"

	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/rate"
	"example.org/pointhost/host/internal/warnings"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sci/mismatch"
)

// mismatchMemory is how long a mismatch is shown after it was last seen, unless it is mended before.
const mismatchMemory = 10 * time.Minute

// mismatchLimit bounds the new mismatches of each subject, and so the lines in the log.
var mismatchLimit = rate.Limit{Burst: 10, Interval: time.Minute}

// mismatches is how the interlocking's settings differ from the point's, as far as its traffic shows.
type mismatches struct {
	source, frame, telegram standingMismatch
	// ofCommand says that the telegram was one of SCI-P, of which an established PDI proves nothing.
	ofCommand bool
	// commanded says that the point has turned since the last note.
	commanded bool
}

// standingMismatch is the warning of one subject.
type standingMismatch struct {
	shown  mismatch.Mismatch
	seenAt time.Time
	bucket rate.Bucket
}

// update takes what has just been seen, if anything, and returns the warning. It keeps
// the wording while the cause stays the same, so that each cause is logged once.
func (w *standingMismatch) update(now time.Time, seen mismatch.Mismatch, mended bool) error {
	switch {
	case seen.Found():
		if w.seenAt = now; !seen.Repeats(w.shown) && w.bucket.Allow(mismatchLimit, now) {
			w.shown = seen
		}
	case mended || now.Sub(w.seenAt) >= mismatchMemory:
		w.shown = mismatch.Mismatch{}
	}
	if !w.shown.Found() {
		return nil
	}
	return errors.New(w.shown.String())
}

// hear words the evidence of a note.
func (m *mismatches) hear(now time.Time, link *core.Link, state *core.State, boot *port.Boot, board *warnings.Board) {
	// A stranger says nothing about a channel on which the interlocking is heard.
	var source mismatch.Mismatch
	allUp := true
	for i, channel := range slices.Backward(boot.Network.Channels) { // the first is named
		up := link.Diagnostics.Channels[i].Up
		if allUp = allUp && up; up || !link.Evidence.Strangers[i].IsValid() {
			continue
		}
		source = mismatch.Source(i, link.Evidence.Strangers[i], channel.Remote)
	}
	board.Set("the interlocking's address", m.source.update(now, source, allUp))

	var frame, telegram mismatch.Mismatch
	connected, established := link.Diagnostics.State.Connected(), state.PDI == sci.Established
	if !connected {
		frame = mismatch.Frame(boot.RaSTA, link.Evidence.Frame)
	}
	board.Set("RaSTA with the interlocking", m.frame.update(now, frame, connected))

	// Another PDI version is no fault once the interlocking has offered ours.
	t, fault := sci.Decode(link.Evidence.Telegram)
	negotiated := established && fault == sci.NoFault && t.Type == sci.CdPDIVersionCheck
	if link.Evidence.Telegram != nil && !negotiated {
		telegram, m.ofCommand = mismatch.Telegram(boot.SCI, link.Evidence.Telegram, true), fault == sci.NoFault && !t.Type.Generic()
	}
	board.Set("SCI with the interlocking", m.telegram.update(now, telegram, established && (!m.ofCommand || m.commanded)))
	m.commanded = false
}
