package vital

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/host/store"
)

// Inspect finds what a point that starts would warn of in its trust, its certificates and its retained record, and writes nothing.
// It fails if the record would keep the point out of service, or if one of its own certificates has expired, which no peer would accept.
func Inspect(file *config.File) (warnings []error, err error) {
	err = view(file, func(m *Manager) error {
		settings, trust := m.inForce().Settings, Trust{m.trust.policy, m.trust.certificates, m.trust.unknown}
		keeper, lost := ssi.Open(m.store, credentials.Files(file.OPCUA.Files), ssi.System, nil)
		if err := loadCredentials(keeper, file.Path, trust); err != nil {
			return err
		}
		if _, err := keeper.UseNetwork(settings.Other.Network); err != nil {
			return err
		}
		inForce, _ := keeper.Credentials()
		recordWarning, recordFault := inspectRecord(m.Record(), settings.Safety.Point)
		near, expired := inspectExpiries(keeper)
		warnings = slices.Concat([]error{
			inForce.Skipped, trust.Weakness(), inOneLine(lost), keeper.ClockFault(), recordWarning, unreachable(file, &settings.Other),
		}, near)
		if err := keeper.SharedKey(); err != nil {
			warnings = append(warnings, fmt.Errorf("the RaSTA key: %w", err))
		}
		return cmp.Or(recordFault, expired)
	})
	return slices.DeleteFunc(warnings, func(w error) bool { return w == nil }), err
}

func inspectRecord(record *store.Record, point abi.Config) (warning, fault error) {
	retained, err := record.Read()
	switch {
	case errors.Is(err, store.ErrRecordLost) && point.Interface == abi.FourWire:
		return nil, err
	case retained.Contradiction:
		return err, errors.New("the point has latched a contradiction of its detection; check the contacts, then reset the point")
	default:
		return err, nil
	}
}

func inspectExpiries(keeper *ssi.Keeper) (warnings []error, expired error) {
	now, _ := keeper.Now()
	for _, e := range keeper.Expiries() {
		if e.Own && now.After(e.At) {
			expired = errors.Join(expired, e.Warning(now))
		} else {
			warnings = append(warnings, e.Warning(now))
		}
	}
	return warnings, inOneLine(expired)
}

func unreachable(file *config.File, other *config.Other) error {
	if file.OPCUA.Listen == "" && other.SMI.MDMUsed && other.SMI.ReverseConnect == "" && file.Other.SMI.ReverseConnect == "" {
		return errors.New("with neither opcua.listen nor smi.reverse_connect, no MDM can reach the point")
	}
	return nil
}

func inOneLine(err error) error {
	if err == nil {
		return nil
	}
	return errors.New(strings.ReplaceAll(err.Error(), "\n", "; "))
}
