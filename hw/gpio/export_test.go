package gpio

import (
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/hw"
)

// Board is lines and a clock that the campaign puts in place of the kernel's. Its values are logical.
type Board interface {
	Attach(edge func(line int))
	Read(values []bool)
	Set(line int, on bool)
	Now() time.Duration
	Sleep(time.Duration)
	AfterFunc(time.Duration, func()) Timer
}

type Timer = timer

func OpenOn(b Board, config Config, point abi.Config) (hw.Device, error) {
	return open(config, point, func(_ []Line, edge func(int)) (port, error) {
		b.Attach(edge)
		return boardPort{b}, nil
	})
}

type boardPort struct{ Board }

func (p boardPort) read(values []bool) error                  { p.Read(values); return nil }
func (p boardPort) readReset() (bool, error)                  { return false, nil }
func (p boardPort) set(line int, on bool) error               { p.Set(line, on); return nil }
func (p boardPort) release() error                            { return nil }
func (p boardPort) now() time.Duration                        { return p.Now() }
func (p boardPort) sleep(d time.Duration)                     { p.Sleep(d) }
func (p boardPort) afterFunc(d time.Duration, f func()) timer { return p.AfterFunc(d, f) }
