package config

import (
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/sdi/model"
)

func TestEquipment(t *testing.T) {
	decode := func(text string) (n model.Nameplate, err error) {
		root, err := yamlfile.Parse("point.yaml", []byte(text))
		if err == nil {
			err = equipment(&n)(root)
		}
		return n, err
	}
	want := model.Nameplate{Manufacturer: "Müller AG", SerialNumber: "00170", HardwareRevision: "1.10", Manufactured: time.Date(2026, 3, 31, 0, 0, 0, 0, time.UTC)}
	if got, err := decode("{manufacturer: Müller AG, serial_number: 00170, hardware_revision: 1.10, manufactured: 2026-03-31}"); err != nil || got != want {
		t.Errorf("got %+v, %v", got, err)
	}
	for text, cause := range map[string]string{
		"manufactured: 31.03.2026": "not a date", "manufactured: 2026-02-30": "not a date", "serial: 1": "serial",
		`model: "a\nb"`: "one line", "model: " + strings.Repeat("x", 129): "128 characters",
	} {
		if _, err := decode(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", text, err, cause)
		}
	}
}
