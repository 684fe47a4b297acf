package mdm

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"
)

// Wave is the size of a wave: a number of points, or else a share of the fleet in percent.
type Wave struct {
	Points  int
	Percent float64
}

// ParseWave reads a size such as 10 or 25%.
func ParseWave(text string) (Wave, error) {
	number, share := strings.CutSuffix(strings.TrimSpace(text), "%")
	if percent, err := strconv.ParseFloat(strings.TrimSpace(number), 64); share && err == nil && percent > 0 && percent <= 100 {
		return Wave{Percent: percent}, nil
	}
	if points, err := strconv.Atoi(number); !share && err == nil && points > 0 {
		return Wave{Points: points}, nil
	}
	return Wave{}, fmt.Errorf("%q is neither a number of points such as 10 nor a share such as 25%%", text)
}

func (w Wave) size(fleet int) int {
	return max(w.Points, int(math.Ceil(w.Percent*float64(fleet)/100)))
}

// waves lets points through in groups. A group begins when the one before is complete. A point gets
// its place when it is ready for it, so one that cannot be reached holds up no wave.
type waves struct {
	sizes []Wave // the last repeats
	fleet int

	mu sync.Mutex
	// number counts the waves from 1. The present one has free places left, and busy points that have not ended.
	number, free, busy int
	queue              []chan int
}

// enter returns the number of the point's wave.
func (w *waves) enter(ctx context.Context) (int, error) {
	place := make(chan int, 1)
	w.change(func() { w.queue = append(w.queue, place) })
	select {
	case number := <-place:
		return number, nil
	case <-ctx.Done(): // the rollout is over, and with it all waves
		return 0, context.Cause(ctx)
	}
}

// leave ends a point's part in its wave. If it has not used its place, another point gets that.
func (w *waves) leave(used bool) {
	w.change(func() {
		if w.busy--; !used {
			w.free++
		}
	})
}

func (w *waves) change(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if do(); w.free == 0 && w.busy == 0 {
		w.free = w.sizes[min(w.number, len(w.sizes)-1)].size(w.fleet)
		w.number++
	}
	for ; w.free > 0 && len(w.queue) > 0; w.queue = w.queue[1:] {
		w.free, w.busy = w.free-1, w.busy+1
		w.queue[0] <- w.number
	}
}
