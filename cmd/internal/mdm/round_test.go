package mdm_test

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
)

func TestSlowHandshakesAreBoundedAndSilentPointsAreNot(t *testing.T) {
	const points = 500
	for answer, want := range map[string]int32{"": points, "A": 32 + 128} {
		synctest.Test(t, func(t *testing.T) {
			var dials atomic.Int32
			r := mdm.Round{}
			for i := range points {
				r.Points = append(r.Points, inventory.Point{Name: fmt.Sprint("W", i), Endpoint: "127.0.0.1:4840"})
			}
			r.Config.Client.Dial = func(context.Context, string, string) (net.Conn, error) {
				dials.Add(1)
				near, far := net.Pipe()
				go func() { _, _ = io.Copy(io.Discard, far) }()
				go func() { _, _ = io.WriteString(far, answer) }()
				return near, nil
			}
			ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
			defer cancel()
			r.Run(ctx, nil)
			if dials.Load() != want {
				t.Errorf("with the answer %q, %d points were dialled, want %d", answer, dials.Load(), want)
			}
		})
	}
}
