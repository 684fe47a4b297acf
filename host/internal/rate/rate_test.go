package rate

import (
	"testing"
	"time"
)

func allowedOf100(b *Bucket, limit Limit, after time.Duration) (n int) {
	for range 100 {
		if b.Allow(limit, time.Unix(0, 0).Add(after)) {
			n++
		}
	}
	return n
}

func TestABurstIsFollowedByOneEventAnInterval(t *testing.T) {
	var b Bucket
	for _, step := range []struct {
		after time.Duration
		want  int
	}{{0, 3}, {time.Second - 1, 0}, {time.Second, 1}, {3 * time.Second, 2}, {time.Hour, 3}} {
		if got := allowedOf100(&b, Limit{3, time.Second}, step.after); got != step.want {
			t.Errorf("after %v, %d events were allowed, not %d", step.after, got, step.want)
		}
	}
}

func TestTheZeroLimitAllowsAll(t *testing.T) {
	if got := allowedOf100(new(Bucket), Limit{}, 0); got != 100 {
		t.Errorf("%d of 100 events were allowed", got)
	}
}
