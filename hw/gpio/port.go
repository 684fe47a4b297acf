package gpio

import (
	"math"
	"time"
)

// never is a time that does not come.
const never = time.Duration(math.MaxInt64)

// port is a set of requested lines, indexed as Config.Lines, and the clock that goes with them.
// Its values are logical: true is the active level.
type port interface {
	// read stores the level of every input, and of every output that can be read back.
	read(values []bool) error
	// readReset reads that one line. It may be called while a read is under way.
	readReset() (bool, error)
	set(line int, on bool) error
	// release waits for a running edge callback, and frees the lines.
	release() error

	now() time.Duration
	sleep(time.Duration)
	afterFunc(time.Duration, func()) timer
}

type timer interface {
	Reset(time.Duration) bool
	Stop() bool
}

// requester takes the lines with all outputs off, and from then on calls edge, from
// any goroutine, after each edge of an input.
type requester func(lines []Line, edge func(line int)) (port, error)

// runtimeTimers gives a port the timers of Go's runtime.
type runtimeTimers struct{}

func (runtimeTimers) sleep(d time.Duration)                     { time.Sleep(d) }
func (runtimeTimers) afterFunc(d time.Duration, f func()) timer { return time.AfterFunc(d, f) }
