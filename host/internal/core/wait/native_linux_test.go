package wait

import (
	"os"
	"os/exec"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// In a time namespace the machine seems to have been suspended for a day: only CLOCK_BOOTTIME is put forward.
func TestTheClockCountsTimeInSuspend(t *testing.T) {
	const variable = "WAIT_TEST_SUSPENDED"
	if os.Getenv(variable) == "" {
		inNamespace := []string{"--user", "--map-root-user", "--time", "--boottime", "86400", "--fork"}
		if err := exec.Command("unshare", append(inNamespace, "true")...).Run(); err != nil {
			t.Skip("this machine gives no time namespace: ", err)
		}
		child := exec.Command("unshare", append(inNamespace, os.Args[0], "-test.run", t.Name(), "-test.timeout", "1m")...)
		child.Env = append(os.Environ(), variable+"=1")
		if output, err := child.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
		return
	}
	var awake unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_MONOTONIC, &awake); err != nil || sinceBoot()-time.Duration(awake.Nano()) < 24*time.Hour {
		t.Errorf("the clock reads %v where the machine has been awake for %v: %v", sinceBoot(), time.Duration(awake.Nano()), err)
	}
	TestAWaitEndsAtItsDeadlineOrWhenWoken(t) // a timer on the other clock would be a day late
}

func TestAJumpOfTheWallClockCountsOnlyIfItWasASuspend(t *testing.T) {
	var c clock
	c.reset()
	c.lead.Store(int64(-time.Hour)) // the wall clock has been put forward
	if now := c.Now(); now >= time.Hour {
		t.Errorf("after a step of the wall clock it is %v", now)
	}
	c.lead.Store(int64(-time.Hour))
	c.origin -= time.Hour // and now CLOCK_BOOTTIME too
	if now := c.Now(); now < time.Hour-maxDrift*100 {
		t.Errorf("after an hour in suspend it is %v", now)
	}
}
