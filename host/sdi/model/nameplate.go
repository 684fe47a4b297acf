package model

import "time"

// Nameplate is what the maker says of the controller's hardware. A zero field is not known.
type Nameplate struct {
	Manufacturer, Model, SerialNumber, HardwareRevision string
	Manufactured                                        time.Time
}
