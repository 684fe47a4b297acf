package config

import (
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/sdi/model"
)

// maxNameplateText is in characters.
const maxNameplateText = 128

// equipment decodes the equipment: section, which SDI shows and nothing else uses.
func equipment(dst *model.Nameplate) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		return n.Decode(yamlfile.Fields{
			"manufacturer":      yamlfile.Value(&dst.Manufacturer, nameplateText),
			"model":             yamlfile.Value(&dst.Model, nameplateText),
			"serial_number":     yamlfile.Value(&dst.SerialNumber, nameplateText),
			"hardware_revision": yamlfile.Value(&dst.HardwareRevision, nameplateText),
			"manufactured":      yamlfile.Value(&dst.Manufactured, nameplateDate),
		})
	}
}

func nameplateText(text string) (string, error) {
	if utf8.RuneCountInString(text) > maxNameplateText || strings.ContainsFunc(text, unicode.IsControl) {
		return "", fmt.Errorf("write one line of at most %d characters", maxNameplateText)
	}
	return text, nil
}

func nameplateDate(text string) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if date, err := time.Parse(layout, text); err == nil && date.Year() >= 1970 && date.Year() < 2200 {
			return date.UTC(), nil
		}
	}
	return time.Time{}, fmt.Errorf("%.40q is not a date such as 2026-03-31, or 2026-03-31T14:00:00Z", text)
}
