// Package interlock holds the combinations of outputs that no device passes on to
// a machine, because they would short a supply.
package interlock

import (
	"fmt"

	"example.org/pointhost/abi"
)

// Check returns an error if the actuators would short a supply, or drive a machine
// that has no motor. The guard vetoes all of these first, so an error here is a
// fault of the host.
func Check(point *abi.Config, a *abi.Actuators) error {
	for i, drive := range a.Drive {
		switch {
		case drive == abi.Stop:
		case drive != abi.DriveLeft && drive != abi.DriveRight:
			return fmt.Errorf("machine %d cannot be driven both ways", i+1)
		case !point.Driven[i]:
			return fmt.Errorf("machine %d has no drive", i+1)
		case point.Interface == abi.FourWire && a.DetectionVoltage[i]:
			return fmt.Errorf("machine %d cannot have drive and detection voltage at once", i+1)
		}
	}
	return nil
}
