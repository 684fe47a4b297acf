package config_test

import (
	"path/filepath"
	"strings"
	"testing"

	"example.org/pointhost/host/config"
)

const oneChannel = "network: {channels: [{local: 192.0.2.1:8888, remote: 192.0.2.2:9999}]"

// Interlockings hold these sums. They were made by sha256sum from the texts in docs/configuration.md.
func TestChecksumsOfTheDefaults(t *testing.T) {
	safety, err := config.ParseSafety("safety.yaml", []byte("point: {max_operation_time: 6000 MS} # spelling does not count"))
	if got, want := safety.CSS().String(), "49503715954c4423db66b03a2ff8eaf9"; err != nil || got != want {
		t.Errorf("CSS %s, %v; want %s", got, err, want)
	}
	other, err := config.ParseOther("config.yaml", []byte(oneChannel+"}"))
	if got, want := other.CSNS().String(), "5bf1d1423cc8bbd35e6dd3646f62a7db"; err != nil || got != want {
		t.Errorf("CSNS %s, %v; want %s", got, err, want)
	}
}

func TestOnlyADSCPOtherThanZeroChangesTheCSNS(t *testing.T) {
	for marks, want := range map[string]string{
		"{sci: 0, smi: CS0}":            "5bf1d1423cc8bbd35e6dd3646f62a7db",
		"{sci: EF, smi: 10, sdi: AF21}": "26a879b7b0edaf3629d7fa585fa50464",
	} {
		other, err := config.ParseOther("config.yaml", []byte(oneChannel+", dscp: "+marks+"}"))
		if got := other.CSNS().String(); err != nil || got != want {
			t.Errorf("%s: CSNS %s, %v; want %s", marks, got, err, want)
		}
	}
}

func TestEverySafetyValueChangesTheCSS(t *testing.T) {
	seen := map[config.Checksum]string{}
	for _, text := range []string{
		"point: {}", "point: {interface: 4-wire}", "point: {max_operation_time: 7s}", "point: {redrive: yes}",
		"point: {unintended_position: no}", "point: {ability_to_move: yes}", "point: {machines: [{}, {}]}",
		"point: {machines: [{}, {}], common_drive: yes}", "point: {machines: [{}, {drive: no}]}", "point: {machines: [{}, {crucial: no}]}",
		"sci: {interlocking: B}", "sci: {pdi_version: 2}", "sci: {no_maintenance_time: 9s}",
		"rasta: {role: client}", "rasta: {id: 7}", "rasta: {peer_id: 7}", "rasta: {profile: fast-timeout}",
		"rasta: {t_max: 2s}", "rasta: {t_h: 200ms}", "rasta: {t_seq: 50ms}", "rasta: {safety_code: 16}", "rasta: {check_code: c}",
		"rasta: {md4: {a: 0x1, b: 0x2, c: 0x3, d: 0x4}}", "rasta: {n_send_max: 19}", "rasta: {mwa: 9}",
		"rasta: {defer_queue_size: 5}", "rasta: {n_diag_window: 100}", "rasta: {n_diagnose: 100}",
	} {
		if !strings.HasPrefix(text, "point") {
			text += "\npoint:"
		}
		safety, err := config.ParseSafety("safety.yaml", []byte(text))
		if twin, same := seen[safety.CSS()]; err != nil || same {
			t.Errorf("%q: error %v, or the CSS of %q", text, err, twin)
		}
		seen[safety.CSS()] = text
	}
}

func TestAChecksumMayBeConfigured(t *testing.T) {
	for _, digits := range []string{"00a1ff", "0x00A1FF", "00:a1:ff", "00 A1 FF"} {
		safety, err := config.ParseSafety("safety.yaml", []byte("point:\nsci:\n  checksum: "+digits))
		if got := (config.Identity{}).SCI(&safety).Checksum; err != nil || got != "\x00\xa1\xff" {
			t.Errorf("%s: sends %x, %v", digits, got, err)
		}
	}
}

func TestAnItemHoldsOnlyItsOwnSections(t *testing.T) {
	_, trust := config.ParseSafety("safety.yaml", []byte("point:\ntrust: {}"))
	_, empty := config.ParseSafety("safety.yaml", []byte("format: 1"))
	_, point := config.ParseOther("config.yaml", []byte(oneChannel+"}\npoint: {}"))
	_, noMDM := config.ParseOther("config.yaml", []byte(oneChannel+"}\nsmi: {mdm: false}"))
	for want, err := range map[string]error{
		`safety.yaml:2: unknown key "trust"`: trust, `key "point" is missing`: empty,
		`config.yaml:2: unknown key "point"`: point, "cannot set mdm: false": noMDM,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnItemsFilesLieBesidePointYAML(t *testing.T) {
	file := config.File{Path: filepath.Join("site", "point.yaml")}
	other, err := file.ParseOther([]byte(oneChannel + ", transport: tls, tls: {certificate: a.crt, key: pki/a.key, ca: ca.crt}}"))
	if want := filepath.Join("site", "pki", "a.key"); err != nil || other.Network.TLS.Key != want {
		t.Errorf("key %q, %v; want %q", other.Network.TLS.Key, err, want)
	}
}
