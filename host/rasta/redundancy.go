package rasta

import "time"

// maxSpoiled keeps the receive range far from the numbers of old PDUs.
const maxSpoiled = 1 << 16

// redundancy merges the channels into one ordered stream without duplicates.
type redundancy struct {
	tseq     time.Duration
	next     uint32 // the number to send
	expected uint32 // the number to pass up
	spoiled  uint32 // how many numbers from expected on have come with a rejected PDU
	inUse    bool   // a PDU has been sent or accepted since the reset
	// slots is the defer queue and one more, so that a full queue never keeps out
	// the PDU that it waits for.
	slots    []slot
	occupied int
	monitor
}

type slot struct {
	used bool
	due  time.Duration // when to stop waiting for lower numbers
	pdu  PDU
	body [maxBody]byte
}

func newRedundancy(c Config) redundancy {
	return redundancy{tseq: c.Tseq, slots: make([]slot, c.DeferQueueSize+1), monitor: monitor{window: c.NDiagnose}}
}

func (r *redundancy) reset() {
	r.next, r.expected, r.spoiled, r.inUse, r.occupied = 0, 0, 0, false, 0
	for i := range r.slots {
		r.slots[i].used = false
	}
	clear(r.arrivals[:])
}

func (r *redundancy) take() uint32 {
	r.inUse = true
	r.next++
	return r.next - 1
}

// receive takes a PDU that has passed checks 1 and 2. It is inSequence if it has the SN that is due.
func (r *redundancy) receive(now time.Duration, channel int, p PDU, inSequence bool) {
	queueSize, ahead := len(r.slots)-1, p.Sequence-r.expected
	if !r.inUse && p.Sequence != 0 {
		return
	}
	if ahead > uint32(10*queueSize)+r.spoiled {
		r.noteCopy(now, channel, p.Sequence, r.tseq)
		return
	}
	r.noteFirst(now, p.Sequence)
	r.noteCopy(now, channel, p.Sequence, r.tseq)
	var free *slot
	for i := range r.slots {
		if s := &r.slots[i]; !s.used {
			free = s
		} else if s.pdu.Sequence == p.Sequence {
			return
		}
	}
	if free == nil || ahead > 0 && r.occupied >= queueSize {
		return
	}
	// Field by field, because storing p would move the caller's frame to the heap.
	free.pdu = PDU{
		Sequence: p.Sequence, Type: p.Type, SN: p.SN, CS: p.CS, TS: p.TS, CTS: p.CTS,
		Body: free.body[:copy(free.body[:], p.Body)],
	}
	free.used, free.due = true, now+r.tseq
	if inSequence && ahead <= r.spoiled {
		free.due = now
	}
	r.occupied++
}

// first returns the queued PDU with the lowest number, and when it may be passed
// up: at once if it is the expected one, else when any has waited for Tseq.
func (r *redundancy) first() (first *slot, due time.Duration) {
	due = Never
	for i := 0; r.occupied > 0 && i < len(r.slots); i++ {
		s := &r.slots[i]
		if !s.used {
			continue
		}
		if s.pdu.Sequence == r.expected {
			return s, 0
		}
		if first == nil || after(first.pdu.Sequence, s.pdu.Sequence) {
			first = s
		}
		due = min(due, s.due)
	}
	return first, due
}

func (r *redundancy) deadline() time.Duration {
	_, due := r.first()
	return due
}

// pop returns the next PDU that is due. The caller answers with accepted or rejected.
func (r *redundancy) pop(now time.Duration) (*PDU, bool) {
	s, due := r.first()
	if s == nil || due > now {
		return nil, false
	}
	s.used = false
	r.occupied--
	return &s.pdu, true
}

func (r *redundancy) accepted(sequence uint32) {
	r.spoiled -= min(r.spoiled, sequence+1-r.expected)
	r.expected, r.inUse = sequence+1, true
}

// rejected notes a number whose PDU failed a receive check. The peer may have used
// it up; or the PDU was junk, a stray or a damaged copy, and the good one is still
// to come. So the number stays open, but nothing need wait for it.
func (r *redundancy) rejected(sequence uint32) {
	if r.inUse && sequence == r.expected+r.spoiled && r.spoiled < maxSpoiled {
		r.spoiled++
	}
}
