package core

import (
	"bytes"
	"net/netip"

	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
)

// Evidence is what has come since the last note and may show that the interlocking has other
// settings. The core keeps only the first of each kind, and leaves it to others to say what is wrong.
type Evidence struct {
	// Frame came while RaSTA was not connected.
	Frame []byte
	// Telegram was faulty, or asked for another PDI version.
	Telegram []byte
	// Strangers holds an address that each channel has refused.
	Strangers [rasta.MaxChannels]netip.AddrPort
}

func (l *link) keepFrame(frame []byte) {
	if l.evidence.Frame == nil && !l.machine.State().Connected() {
		l.evidence.Frame = bytes.Clone(frame)
	}
}

func (l *link) keepTelegram(message []byte) {
	t, fault := l.pdi.Accept(message, true)
	if l.evidence.Telegram == nil && (fault != sci.NoFault || t.Type == sci.CdPDIVersionCheck && t.Version != l.pdi.Version) {
		l.evidence.Telegram = bytes.Clone(message)
	}
}

func (l *link) takeEvidence() Evidence {
	e := l.evidence
	e.Strangers, l.evidence = l.channels.Strangers(), Evidence{}
	return e
}
