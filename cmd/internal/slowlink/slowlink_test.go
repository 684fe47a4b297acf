package slowlink_test

import (
	"errors"
	"io"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/cmd/internal/slowlink"
)

// transfer sends 5,000 bytes at 4 kbit/s, and reads them for a minute at most.
func transfer(t *testing.T, prepare func(*slowlink.Link)) (took time.Duration, err error) {
	synctest.Test(t, func(*testing.T) {
		link := slowlink.New(slowlink.SlowRadio)
		defer link.Close()
		prepare(link)
		listener, start := slowlink.NewListener(link), time.Now()
		go func() {
			near, _ := listener.Dial()
			_, _ = near.Write(make([]byte, 5000))
			_ = near.Close()
		}()
		far, _ := listener.Accept()
		_ = far.SetReadDeadline(start.Add(time.Minute))
		_, err = io.ReadFull(far, make([]byte, 5000))
		took = time.Since(start)
	})
	return took, err
}

func TestATransferTakesHandshakeRateAndDelay(t *testing.T) {
	took, err := transfer(t, func(*slowlink.Link) {})
	if want := 2600*time.Millisecond + 10*time.Second + 1300*time.Millisecond; err != nil || (took-want).Abs() > time.Millisecond {
		t.Errorf("took %v, want %v; %v", took, want, err)
	}
}

func TestOnlyAResetIsNoticed(t *testing.T) {
	for fault, want := range map[slowlink.Fault]error{slowlink.Reset: io.ErrUnexpectedEOF, slowlink.BlackHole: os.ErrDeadlineExceeded} {
		if _, err := transfer(t, func(l *slowlink.Link) { l.CutAfter(slowlink.Up, 3000, fault) }); !errors.Is(err, want) {
			t.Errorf("fault %d: got %v, want %v", fault, err, want)
		}
	}
}
