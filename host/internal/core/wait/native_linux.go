package wait

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// poller sleeps in the kernel, so a datagram or a timer wakes the waiting thread itself and no other.
type poller struct {
	clock
	timer  int
	armed  time.Duration // when the timer fires, or Forever once it has
	polled []unix.PollFd

	mu    sync.Mutex // keeps a late Wake from writing to a descriptor that has been reused
	woken int        // an eventfd, or -1 once closed
}

// Native returns the best waiter that this system has.
func Native() (Waiter, error) {
	timer, err := unix.TimerfdCreate(unix.CLOCK_BOOTTIME, unix.TFD_CLOEXEC|unix.TFD_NONBLOCK)
	if err != nil {
		return nil, fmt.Errorf("creating a timer: %w", err)
	}
	woken, err := unix.Eventfd(0, unix.EFD_CLOEXEC|unix.EFD_NONBLOCK)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("creating an eventfd: %w", err), unix.Close(timer))
	}
	p := &poller{timer: timer, woken: woken, armed: Forever}
	p.reset()
	return p, nil
}

// must is for calls that only a fault of the program can make fail. Without its clock the core must not go on.
func must(err error) {
	if err != nil {
		panic(fmt.Errorf("the core cannot keep time: %w", err))
	}
}

func (p *poller) Polls() bool { return true }

func (p *poller) Wait(deadline time.Duration, sockets []int) {
	// Most deadlines move later with each datagram. Waking once too early is cheaper than following them.
	if deadline < p.armed {
		p.armed = deadline
		at := unix.ItimerSpec{Value: unix.NsecToTimespec(int64(p.origin + max(deadline, 0)))}
		must(unix.TimerfdSettime(p.timer, unix.TFD_TIMER_ABSTIME, &at, nil))
	}
	p.polled = append(p.polled[:0], readable(p.timer), readable(p.woken))
	for _, socket := range sockets {
		p.polled = append(p.polled, readable(socket))
	}
	if _, err := unix.Ppoll(p.polled, nil, nil); err != nil {
		return // a signal
	}
	if consume(p.polled[0]) {
		if p.Now() < p.armed {
			p.calibrate()
		}
		p.armed = Forever
	}
	consume(p.polled[1])
}

func readable(fd int) unix.PollFd { return unix.PollFd{Fd: int32(fd), Events: unix.POLLIN} }

// consume empties a timerfd or an eventfd, and reports whether it had fired.
func consume(p unix.PollFd) bool {
	if p.Revents != 0 {
		var count [8]byte
		_, _ = unix.Read(int(p.Fd), count[:]) // if it fails, the next Wait returns at once
	}
	return p.Revents != 0
}

func (p *poller) Wake() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.woken >= 0 {
		_, _ = unix.Write(p.woken, one) // fails only if the counter is full, which wakes too
	}
}

// one is what an eventfd is given, in this machine's byte order.
var one = binary.NativeEndian.AppendUint64(nil, 1)

func (p *poller) Close() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	woken := p.woken
	p.woken = -1
	return errors.Join(unix.Close(woken), unix.Close(p.timer))
}
