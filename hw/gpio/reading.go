package gpio

import (
	"cmp"
	"fmt"
	"time"
)

// maxReadTime is how long one reading of the inputs may take. After that they are too old to stand for a position.
const maxReadTime = time.Second

// edge runs after every edge of an input. All levels are then read anew, and nothing is taken
// from the event but that its line has stirred. So a gap in the events' sequence, which the kernel
// leaves when its queue overflows, needs no handling of its own, and an event that has
// waited in that queue cannot bring back an end position that is gone.
func (d *device) edge(line int) {
	d.mu.Lock()
	d.lines[line].edge = true
	d.mu.Unlock()
	d.refresh()
}

// refresh runs after an edge and on the timer.
func (d *device) refresh() {
	d.mu.Lock()
	defer d.mu.Unlock()
	switch {
	case d.port == nil:
	case d.err != nil:
		d.readReset()
	case d.reading:
		d.readAgain = true
	default:
		d.readInputs()
	}
}

// readInputs lets go of the lock while it waits for the lines.
func (d *device) readInputs() {
	d.readers.Add(1)
	defer d.readers.Done()
	port := d.port
	d.reading, d.readAgain, d.readBegan = true, false, d.now()
	for i := range d.lines {
		l := &d.lines[i]
		l.edgeBefore, l.edge = l.edge, false
	}
	d.mu.Unlock()
	err := port.read(d.sample)
	d.mu.Lock()
	if err != nil {
		d.fail(fmt.Errorf("reading the GPIO inputs: %w", err))
	} else if d.healthy() {
		d.fail(d.takeSample(reading{d.readBegan, d.now()}))
		d.update()
	}
	d.reading = false
}

// takeSample returns the first fault that the levels show.
func (d *device) takeSample(at reading) error {
	if d.nextPoll = at.began + d.config.PollPeriod; d.readAgain {
		d.nextPoll = at.began
	}
	if d.warning != nil && at.began > d.warnedAt+warningTime {
		d.warning = nil
	}
	var err error
	for i, level := range d.sample {
		if l := &d.lines[i]; l.Role.IsInput() {
			d.takeInput(l, level, at)
		} else {
			err = cmp.Or(err, l.checkOutput(level, at))
		}
	}
	d.sampled = true
	err = cmp.Or(err, d.continueProofs(at))
	for _, l := range d.readBacks {
		err = cmp.Or(err, d.checkReadBack(l, at))
	}
	for i := range d.point.Machines {
		d.supplies[i].sampled(at.began, d.config.SettlingTime)
		err = cmp.Or(d.detect(i, at), err) // a contradiction goes first, because it must be retained
	}
	return err
}

func (d *device) takeInput(l *line, level bool, at reading) {
	if !d.sampled {
		l.level, l.value, l.since = level, level, at.ended
		return
	}
	stirred := l.hear(level, at)
	if at.began >= l.unannounced.reaches(interruptTime) && !l.edge {
		l.unannounced = stopwatch{}
		d.warn(at.began, fmt.Errorf("%v (%v) has changed without an interrupt, so only the poll finds its changes", l.Signal, l.Address))
	}
	if !l.blinded() {
		l.debounce(stirred, at)
	}
	if l.restless && at.began >= l.unsteady.reaches(chatterTime) && d.mayRemind(at.began) {
		d.warn(at.began, fmt.Errorf("%v (%v) chatters", l.Signal, l.Address))
	}
}

// nextReading returns when the lines must next be read.
func (d *device) nextReading(now time.Duration) time.Duration {
	next := d.nextPoll
	for i := range d.lines {
		if l := &d.lines[i]; !l.blinded() {
			next = min(next, l.deadline())
		}
	}
	for _, l := range d.readBacks {
		next = min(next, d.unlessRead(l.astray.reaches(d.followTime(l))))
	}
	for i := range d.point.Machines {
		t := &d.detectors[i]
		next = min(next, t.confirmAt, d.unlessRead(t.contradicted.reaches(d.config.DiscrepancyTime)),
			d.supplies[i].deadline(now, d.config.DeadTime, d.config.SettlingTime))
	}
	for i := range d.proofs {
		next = min(next, d.unlessRead(d.proofs[i].deadline()))
	}
	return next
}

// unlessRead drops a deadline that has had its reading, and now waits for an input to become steady.
func (d *device) unlessRead(deadline time.Duration) time.Duration {
	if deadline <= d.readBegan {
		return never
	}
	return deadline
}

// healthy first fails a device whose reading hangs.
func (d *device) healthy() bool {
	if d.err == nil && d.reading && d.now()-d.readBegan > maxReadTime {
		d.fail(fmt.Errorf("reading the GPIO inputs takes more than %v", maxReadTime))
	}
	return d.err == nil
}
