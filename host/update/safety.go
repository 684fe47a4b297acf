package update

import (
	"errors"

	"example.org/pointhost/host/config"
)

// SafetyInForce returns the safety data that the point of a configuration would boot with:
// the active item, or else that of point.yaml. Like Check, it writes nothing.
func SafetyInForce(file *config.File) (safety config.Safety, err error) {
	err = view(file, func(m *Manager) error {
		m.verifyStore()
		active := m.activeSafety()
		if active == nil {
			return errors.New("the active item safety cannot be used; 'pointd --check' says why")
		}
		safety = *active
		return nil
	})
	return safety, err
}
