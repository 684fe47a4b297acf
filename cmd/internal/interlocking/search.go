package interlocking

import (
	"slices"
	"time"

	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci/mismatch"
)

// search is the hunt for the reason why the first connection does not come up.
type search struct {
	over    bool // there has been a connection
	at      time.Duration
	request rasta.PDU // the ConnReq that awaits its answer
	probed  bool
	found   mismatch.Mismatch
}

func (x *Interlocking) searching() bool { return x.options.Diagnose && !x.search.over }

// noteAttempt gives a ConnReq half of Tmax to be answered.
func (x *Interlocking) noteAttempt(frame []byte) {
	if !x.searching() {
		return
	}
	if p, err := x.config.Decode(slices.Clone(frame)); err == nil && p.Type == rasta.ConnReq {
		x.search.request, x.search.at = p, time.Since(x.started)+min(x.config.Tmax/2, time.Second)
	}
}

// probe repeats the ConnReq with each length of the safety code, since a point answers only one that has its own.
// Ours goes first, so that a point which has just started takes that, and one that reports mismatches reports ours.
func (x *Interlocking) probe() {
	x.search.at = rasta.Never
	connected := false
	for i, channel := range x.network.Status() {
		connected = connected || channel.Connected
		if channel.Strangers > 0 && !x.search.found.Found() {
			x.discover(mismatch.Source(i, channel.Stranger, channel.Remote))
		}
	}
	if !connected || x.search.found.Found() {
		return
	}
	x.search.probed = true
	codec := x.config.Codec
	link{x}.transmit(codec.Append(nil, x.search.request))
	for _, codec.SafetyCode = range mismatch.SafetyCodes {
		if codec.SafetyCode != x.config.SafetyCode {
			link{x}.transmit(codec.Append(nil, x.search.request))
		}
	}
}

// examine sees each frame that arrives.
func (x *Interlocking) examine(frame []byte) {
	if !x.options.Diagnose {
		return
	}
	if p, err := x.config.Decode(frame); err == nil && p.Type == rasta.Heartbeat {
		x.heartbeats++
	}
	if !x.searching() || x.search.found.Found() {
		return
	}
	x.discover(mismatch.Frame(x.config, frame))
	// A point that has answered a probe need not wait for its timeout.
	codec := x.config.Codec
	for _, codec.SafetyCode = range mismatch.SafetyCodes {
		if p, err := codec.Decode(frame); err == nil && p.Type == rasta.ConnResp && codec != x.config.Codec {
			link{x}.transmit(codec.Append(nil, rasta.PDU{
				Sequence: 1, Type: rasta.DiscReq, Receiver: p.Sender, Sender: p.Receiver, SN: p.CS + 1, CS: p.SN, TS: p.CTS, CTS: p.TS, Body: make([]byte, 4),
			}))
		}
	}
}

func (x *Interlocking) discover(m mismatch.Mismatch) {
	if x.search.found = m; m.Found() {
		x.observe(Event{Kind: Mismatched, Text: m.String()})
	}
}
