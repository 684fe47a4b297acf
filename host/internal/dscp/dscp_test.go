package dscp

import "testing"

// The values are those of IANA's registry of code points.
func TestParse(t *testing.T) {
	for text, want := range map[string]uint8{
		"0": 0, "63": 63, "010": 10, "0x2E": 46, "EF": 46, "ef": 46, "CS0": 0, "cs5": 40, "CS7": 56,
		"AF11": 10, "AF13": 14, "af21": 18, "AF32": 28, "AF41": 34, "AF43": 38,
	} {
		if got, err := Parse(text); got != want || err != nil {
			t.Errorf("%q gives %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "64", "184", "-1", "CS8", "AF14", "AF51", "AF01", "high"} {
		if got, err := Parse(text); err == nil {
			t.Errorf("%q gives %d", text, got)
		}
	}
}
