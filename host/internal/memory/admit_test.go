package memory

import (
	"math"
	"runtime/debug"
	"testing"
)

func TestTheSoftLimitIsSetOnlyWhileMemoryIsScarce(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	const used, kept = 1000 * megabyte, 400 * megabyte
	l := softLimit{ours: -1}
	for _, theirs := range []int64{math.MaxInt64, 1450 * megabyte} {
		debug.SetMemoryLimit(theirs)
		for _, c := range []struct{ spare, want int64 }{
			{0, 1399 * megabyte},
			{200 * megabyte, 1499 * megabyte},
			{math.MaxInt64 - kept, math.MaxInt64},
		} {
			l.bound(heap{used: used}, c.spare, kept)
			if got := debug.SetMemoryLimit(-1); got != min(c.want, theirs) {
				t.Errorf("with %d to spare and the program's limit of %d, the limit is %d", c.spare, theirs, got)
			}
		}
	}
}
