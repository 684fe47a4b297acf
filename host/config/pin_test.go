package config

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
)

const pinned = "hardware: {gpio: {chip: gpiochip0, heartbeat: 0, machines: [{drive_left: 1, drive_right: 2, detect_left: 3, detect_right: 4}]}}"

// pin is written out as docs/wiring.md describes it.
var pin = fmt.Sprintf("sha256:%x", sha256.Sum256([]byte(`wiring 1
times 100000000 50000000 100000000 0 250000000 250000000 300000000
detect_left of machine 1: "gpiochip0" "" 3 high as-is 10000000 false true
detect_right of machine 1: "gpiochip0" "" 4 high as-is 10000000 false true
drive_left of machine 1: "gpiochip0" "" 1 high as-is 0 false true
drive_right of machine 1: "gpiochip0" "" 2 high as-is 0 false true
heartbeat: "gpiochip0" "" 0 high as-is 0 false true
`)))

func TestAPinTakesOnlyItsWiringHoweverThatIsSpelled(t *testing.T) {
	safety, err := ParseSafety("safety.yaml", []byte("point: {}\nwiring: "+strings.ToUpper(pin)))
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		old, replacement string
		fits             bool
	}{
		{"", "", true},
		{"chip: gpiochip0", "chip: /dev/gpiochip0, relay_drop_time: 0.3s", true},
		{"drive_left: 1, drive_right: 2", "drive_right: {line: 2, active: high}, drive_left: 0x1", true},
		{"drive_left: 1, drive_right: 2", "drive_left: 2, drive_right: 1", false},
		{"detect_left: 3, detect_right: 4", "detect_left: 4, detect_right: 3", false},
		{"detect_left: 3", "detect_left: {line: 3, active: low}", false},
		{"heartbeat: 0", "heartbeat: {line: 0, read_back: false}", false},
		{"heartbeat: 0", "heartbeat: 0, discrepancy_time: 5s", false},
		{pinned, "hardware: {sim: {}}", false},
	} {
		h, err := decodeHardware(strings.Replace(pinned, c.old, c.replacement, 1))
		if err != nil {
			t.Fatal(err)
		}
		if err := h.Fits(&safety); (err == nil) != c.fits || err != nil && !strings.Contains(err.Error(), pin) {
			t.Errorf("%s: got %v", c.replacement, err)
		}
	}
}

func TestAPinCountsInTheCSS(t *testing.T) {
	seen := map[Checksum]bool{}
	for _, text := range []string{"", "wiring: " + pin, "wiring: " + strings.Repeat("1", 64)} {
		safety, err := ParseSafety("safety.yaml", []byte("point: {}\n"+text))
		if err != nil || seen[safety.CSS()] {
			t.Errorf("%q gives %v, %v", text, safety.CSS(), err)
		}
		seen[safety.CSS()] = true
	}
	for _, text := range []string{"", "abc", pin + "00", strings.Repeat("0", 64)} {
		if _, err := ParseSafety("safety.yaml", []byte("point: {}\nwiring: "+text)); err == nil {
			t.Errorf("%q is taken for a digest", text)
		}
	}
}
