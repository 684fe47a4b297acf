package config

import (
	"net/netip"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
)

func decodeLink[T any](text string, decoder func(*T) yamlfile.Decoder) (v T, err error) {
	root, err := yamlfile.Parse(filepath.Join("site", "point.yaml"), []byte(text))
	if err == nil {
		err = decoder(&v)(root)
	}
	return v, err
}

func TestRaSTASection(t *testing.T) {
	const ms = time.Millisecond
	for text, want := range map[string]rasta.Config{
		"{}": {
			Role: rasta.Server, ID: 0x61, PeerID: 0x60, Codec: rasta.Codec{SafetyCode: 8, MD4: [4]uint32{0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476}},
			Tmax: 1800 * ms, Th: 300 * ms, Tseq: 100 * ms, NSendMax: 20, MWA: 10, DeferQueueSize: 4, NDiagWindow: 5000, NDiagnose: 200,
		},
		`{t_h: 200 ms, profile: Fast Timeout, role: client, id: 0xFFFFFFFF, peer_id: 7, safety_code: 16, check_code: C,
		  md4: {d: 0x4, a: 0x1, b: 0x2, c: 0XAb}, n_send_max: 5, mwa: 2, defer_queue_size: 6, n_diag_window: 100, n_diagnose: 10}`: {
			Role: rasta.Client, ID: 1<<32 - 1, PeerID: 7, Profile: rasta.FastTimeout, Codec: rasta.Codec{SafetyCode: 16, MD4: [4]uint32{1, 2, 0xAB, 4}, CheckCode: rasta.CheckC},
			Tmax: 1000 * ms, Th: 200 * ms, Tseq: 50 * ms, NSendMax: 5, MWA: 2, DeferQueueSize: 6, NDiagWindow: 100, NDiagnose: 10,
		},
	} {
		if got, err := decodeLink(text, RaSTA); got != want || err != nil {
			t.Errorf("%s:\ngot  %+v, %v\nwant %+v", text, got, err, want)
		}
	}
}

func TestNetworkSection(t *testing.T) {
	got, err := decodeLink(`
transport: TLS
channels:
  - {local: "[2001:db8::1]:8888", remote: "[2001:db8::2]:0"}
tls: {certificate: a.pem, key: a.key, ca: ca.pem, peer_name: eil.example}`, Network)
	want := transport.Config{
		Protocol: transport.TLS,
		Channels: []transport.Channel{{Local: netip.MustParseAddrPort("[2001:db8::1]:8888"), Remote: netip.MustParseAddrPort("[2001:db8::2]:0")}},
		TLS: transport.Credentials{
			Certificate: filepath.Join("site", "a.pem"), Key: filepath.Join("site", "a.key"), CA: filepath.Join("site", "ca.pem"), PeerName: "eil.example",
		},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestBadRaSTAAndNetworkSections(t *testing.T) {
	refused := func(text, want string, err error) {
		if err == nil || !strings.Contains(err.Error(), "point.yaml:1: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	for text, want := range map[string]string{
		"id: 0x60":                      "same RaSTA ID",
		"id: 0x100000000":               "not a whole number",
		"t_max: 1800":                   "no unit",
		"t_h: 900ms":                    "more than twice Th",
		"{t_max: 700ms, t_seq: 1s}":     "less than Tmax",
		"safety_code: 4":                "0, 8 or 16 bytes",
		"n_send_max: 9":                 "above NsendMax",
		"md4: {a: 67452301}":            "such as 0x67452301",
		"md4: {a: 0x1, b: 0x2, c: 0x3}": `"d" is missing`,
		"check_code: f":                 "a, b, c, d, e",
	} {
		_, err := decodeLink(text, RaSTA)
		refused(text, want, err)
	}
	const one = "{local: '192.0.2.1:1', remote: '192.0.2.2:1'}"
	for text, want := range map[string]string{
		"channels: []": "1 or 2 channels",
		"channels: [" + one + "," + one + "," + one + "]":                 "1 or 2 channels",
		"channels: [" + one + "," + one + "]":                             "also that of channel 1",
		"{transport: tcp}":                                                "udp, tls",
		"{transport: tls, channels: [" + one + "]}":                       "needs a certificate",
		"{tls: {certificate: a, key: b, ca: c}, channels: [" + one + "]}": "write transport: tls",
		"channels: [{local: 'localhost:1', remote: '192.0.2.2:1'}]":       "not an IP address with a port",
		"channels: [{local: '[::1]:1', remote: '192.0.2.2:1'}]":           "mix IPv4 and IPv6",
		"channels: [{local: '192.0.2.1:1', remote: '0.0.0.0:1'}]":         "does not name one peer",
		"channels: [{local: '192.0.2.1:1', remote: '192.0.2.2:0'}]":       "does not name one peer",
		"channels: [{local: '192.0.2.1:1', remote: '192.0.2.1:1'}]":       "both ends",
	} {
		_, err := decodeLink(text, Network)
		refused(text, want, err)
	}
}
