package ssi

import (
	"time"

	"golang.org/x/sys/unix"
)

// System asks the kernel, which chrony, ntpd and systemd-timesyncd all keep informed.
func System() (now time.Time, synchronised bool) {
	// As timedatectl does. The flag STA_UNSYNC stays set where the hardware clock is not to be written.
	const unsynchronisedMicros = 16_000_000
	var state unix.Timex
	_, err := unix.Adjtimex(&state)
	return time.Now(), err == nil && state.Maxerror < unsynchronisedMicros
}
