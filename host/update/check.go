package update

import (
	"context"
	"errors"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/vital"
	"example.org/pointhost/signing"
)

// Settings is the values with which a point boots: those of its active items, or else of its point.yaml.
type Settings struct {
	Safety config.Safety
	Other  config.Other
	Policy signing.Policy
	// Certificates is nil unless the item trust has that section.
	Certificates *config.Certificates
}

// ReadFile reads a package, or of a larger file just enough for [signing.Read] to refuse it.
func ReadFile(path string) ([]byte, error) { return vital.ReadFile(path) }

// Check says whether the point of a configuration would preload a package. It goes
// by the point's store if there is one, also while pointd runs, and writes nothing.
// An error without a [signing.Reason] is one of the store, not of the package.
func Check(ctx context.Context, file *config.File, data []byte) (item signing.Item, result Package, err error) {
	item, p, err := vital.Check(ctx, file, data)
	return item, Package(p), err
}

// CheckBoot says whether the point of a configuration would start, and boot with
// logic that passes the self-test. Like Check, it writes nothing.
func CheckBoot(ctx context.Context, file *config.File) error { return vital.CheckBoot(ctx, file) }

// Inspect returns the trust and the other configuration with which the point would boot. Like Check, it writes nothing.
func Inspect(file *config.File) (trust Trust, other config.Other, err error) {
	settings, _, err := vital.InForce(file)
	return Trust{&settings.Policy, settings.Certificates}, settings.Other, err
}

// SafetyInForce returns the safety data that the point of a configuration would boot with:
// the active item, or else that of point.yaml. Like Check, it writes nothing.
func SafetyInForce(file *config.File) (config.Safety, error) {
	settings, faults, err := vital.InForce(file)
	if faults[signing.Safety] != nil {
		return config.Safety{}, errors.New("the active item safety cannot be used; 'pointd --check' says why")
	}
	return settings.Safety, err
}

// Compare returns the settings of a configuration's point before and after a package. Like Check, it writes nothing.
func Compare(file *config.File, data []byte) (before, after Settings, err error) {
	old, next, err := vital.Compare(file, data)
	return Settings(old), Settings(next), err
}
