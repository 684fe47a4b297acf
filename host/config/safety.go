package config

import (
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/hw/gpio"
)

// Safety is the safety-relevant data (Eu.Doc.36, 5.3.1): the sections point, sci and rasta, and the key wiring.
type Safety struct {
	Point abi.Config
	SCI   SCI
	RaSTA rasta.Config
	// Wiring is the digest that the hardware: section must have. Zero allows any.
	Wiring gpio.Digest
}

// SCI is the sci: section.
type SCI struct {
	Interlocking sci.ID
	Version      uint8
	// Checksum, as raw bytes, is sent in place of the CSS unless it is empty.
	Checksum string
	// NoMaintenance is Con_tmax_No_Maintenance.
	NoMaintenance time.Duration
}

func defaultSafety() Safety {
	interlocking, _ := sci.ParseID("EIL") // a valid name
	return Safety{
		Point: DefaultPoint(),
		SCI:   SCI{Interlocking: interlocking, Version: 1, NoMaintenance: 10 * time.Second},
		RaSTA: defaultRaSTA(),
	}
}

func (s *Safety) addFields(fields yamlfile.Fields) {
	fields["point"] = Point(&s.Point)
	fields["rasta"] = RaSTA(&s.RaSTA)
	fields["wiring"] = yamlfile.Value(&s.Wiring, gpio.ParseDigest)
	fields["sci"] = func(n yamlfile.Node) error {
		return n.Decode(yamlfile.Fields{
			"interlocking":        yamlfile.Value(&s.SCI.Interlocking, sci.ParseID),
			"pdi_version":         yamlfile.Int(&s.SCI.Version, sci.MinVersion, sci.MaxVersion),
			"checksum":            yamlfile.Value(&s.SCI.Checksum, ParseChecksum),
			"no_maintenance_time": yamlfile.Duration(&s.SCI.NoMaintenance, stepsUpTo(time.Second, 30*time.Second)), // Eu.Gen.4261
		})
	}
}

// ParseChecksum turns hexadecimal digits, which spaces or colons may group, into raw bytes.
func ParseChecksum(s string) (string, error) {
	digits := strings.NewReplacer(" ", "", ":", "").Replace(strings.TrimPrefix(strings.ToLower(s), "0x"))
	raw, err := hex.DecodeString(digits)
	if err != nil || len(raw) == 0 || len(raw) > sci.MaxChecksum {
		return "", fmt.Errorf("%q is not 1 to %d bytes in hexadecimal", s, sci.MaxChecksum)
	}
	return string(raw), nil
}

// ParseSafety reads the payload of the item safety. What it leaves out takes the
// default, not the value of point.yaml, so that the package alone decides the CSS.
func ParseSafety(name string, data []byte) (Safety, error) {
	s := defaultSafety()
	_, err := parseItem(name, data, s.addFields, "point")
	return s, err
}
