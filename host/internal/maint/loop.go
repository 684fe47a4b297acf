package maint

import (
	"time"

	"example.org/pointhost/host/internal/port"
)

// workQueue bounds the work that clients can have waiting for the loop.
const workQueue = 64

func (p *process) now() time.Duration { return time.Since(p.origin) }

// loop is the one goroutine that owns SMI's machine, writes SDI's values and answers the probes.
func (p *process) loop() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for p.ctx.Err() == nil {
		p.smi.Tick(p.now())
		p.confirmRecords()
		timer.Stop()
		if at, due := p.smi.Deadline(); due {
			timer.Reset(at - p.now())
		}
		select {
		case <-p.vital.arrived:
			p.showAll()
		case work := <-p.work:
			// Before, so that a client is judged by the point's present state; after, so that it finds the effect published.
			p.showAll()
			work(p.now())
			p.showAll()
		case <-timer.C:
		case <-p.ctx.Done():
		}
	}
	p.confirmRecords()
}

func (p *process) showAll() {
	for _, m := range p.vital.takeInbox() {
		p.show(m)
	}
}

// post has work run on the loop. It drops the work once the process ends.
func (p *process) post(work func(now time.Duration)) {
	select {
	case p.work <- work:
	case <-p.ctx.Done():
	}
}

// confirmRecords waits for the end of an activation, by when SMI has recorded that.
func (p *process) confirmRecords() {
	if p.heard == p.recorded || p.activating != [len(p.activating)]bool{} {
		return
	}
	p.recorded = p.heard
	recorded := &port.Request{Header: port.Header{Verb: port.Recorded, Number: p.heard}}
	p.spawn(func() {
		p.audit.Flush()
		p.vital.tell(recorded)
	})
}
