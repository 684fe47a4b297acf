package logic

import "example.org/pointhost/abi"

// This file is F_Observe_Movement_Failed (subsystem STD 4). The host keeps the time.

// startTimer enters, or on a reversal enters again, OBSERVING_MOVEMENT_FAILURE.
func (p *point) startTimer() {
	p.out.Timer, p.out.TimerMillis = abi.TimerStart, p.cfg.MaxOperationMillis
}

// stopTimer enters IDLE.
func (p *point) stopTimer() {
	p.out.Timer, p.out.TimerMillis = abi.TimerStop, 0
}

// observeFailure abandons a movement that has run out of time (P SD 2.1.1.3.1)
// or has failed in another way (P SD 2.1.1.3.2).
func (p *point) observeFailure() {
	failure := p.in.Event == abi.EventTimer || p.in.Event == abi.EventMovementFailed
	if failure && p.moving() {
		p.failed = true
		p.stop()
	}
}
