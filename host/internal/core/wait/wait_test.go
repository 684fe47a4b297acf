package wait

import (
	"testing"
	"time"
)

func TestAWaitEndsAtItsDeadlineOrWhenWoken(t *testing.T) {
	native, err := Native()
	if err != nil {
		t.Fatal(err)
	}
	for name, w := range map[string]Waiter{"native": native, "portable": Portable()} {
		w.Wake()
		w.Wait(Forever, nil)
		go w.Wake()
		w.Wait(Forever, nil)
		// An earlier deadline after a later one, and a later one after that: a waiter that returned at once would spin.
		w.Wake()
		w.Wait(w.Now()+time.Hour, nil)
		waits := 0
		for range 2 {
			for deadline := w.Now() + 20*time.Millisecond; w.Now() < deadline; waits++ {
				w.Wait(deadline, nil)
			}
		}
		if err := w.Close(); waits > 20 || err != nil {
			t.Errorf("%s: %d waits for two deadlines; %v", name, waits, err)
		}
		w.Wake()
	}
}
