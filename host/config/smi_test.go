package config

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/signing"
)

func decodeSMI(text string) (s smi.Settings, err error) {
	n, err := yamlfile.Parse("point.yaml", []byte(text))
	if err == nil {
		err = SMI(&s)(n)
	}
	return s, err
}

func TestSMIDefaultsAreTheStandards(t *testing.T) {
	each := smi.ItemTimers{DataTransmission: 300 * time.Second, DataInstallation: 60 * time.Second}
	want := smi.Settings{MDMUsed: true, Timers: smi.Timers{
		SMIConnection: 20 * time.Second, ResponseMDM: 10 * time.Second,
		Items: map[signing.Item]smi.ItemTimers{signing.Logic: each, signing.Safety: each, signing.Config: each, signing.Trust: each},
	}}
	if got, err := decodeSMI("{}"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestSMIItemTimersOverrideTheCommonOnesInAnyOrder(t *testing.T) {
	got, err := decodeSMI("items: {logic: {max_transmission_time: 30 min}}\nmax_transmission_time: 60s\n" +
		"max_installation_time: 300s\nreverse_connect: OPC.TCP://[::1]:4843/")
	if err != nil {
		t.Fatal(err)
	}
	for item, transmission := range map[signing.Item]time.Duration{signing.Logic: 1800 * time.Second, signing.Trust: time.Minute} {
		if want := (smi.ItemTimers{DataTransmission: transmission, DataInstallation: 300 * time.Second}); got.Timers.Items[item] != want {
			t.Errorf("%v: got %+v, want %+v", item, got.Timers.Items[item], want)
		}
	}
	if got.ReverseConnect != "[::1]:4843" {
		t.Errorf("reverse_connect = %q", got.ReverseConnect)
	}
}

func TestSMIRangesAndSteps(t *testing.T) {
	for text, want := range map[string]string{
		"max_connection_time: 1s":                       "",
		"max_connection_time: 60s":                      "",
		"max_connection_time: 0s":                       "outside the range",
		"max_connection_time: 61s":                      "outside the range",
		"max_connection_time: 1500ms":                   "multiple of 1s",
		"max_response_time: 1s":                         "",
		"max_response_time: 30s":                        "",
		"max_response_time: 31s":                        "outside the range",
		"max_transmission_time: 30s":                    "outside the range",
		"max_transmission_time: 90s":                    "multiple of 1m",
		"max_transmission_time: 1860s":                  "outside the range",
		"max_installation_time: 30s":                    "",
		"max_installation_time: 45s":                    "multiple of 30s",
		"items: {trust: {max_installation_time: 330s}}": "outside the range",
		"items: {logic: {max_response_time: 5s}}":       "max_response_time",
		"items: {firmware: {}}":                         "firmware",
		"reverse_connect: localhost":                    "not an address",
		"reverse_connect: localhost:65536":              "not an address",
		"reverse_connect: http://localhost:80":          "not an address",
		"{mdm: no, reverse_connect: 'localhost:4843'}":  "needs mdm: true",
	} {
		_, err := decodeSMI(text)
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
