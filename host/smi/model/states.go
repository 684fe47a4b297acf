package model

import "example.org/pointhost/host/internal/enum"

// PreloadState is an item's D8out_Preload_State, with the numbers of the EULYNX diagnostic model.
type PreloadState int32

// The preload states.
const (
	NotYetPreloadable PreloadState = iota + 1
	ReadyForPreload
	Preloading
	PreloadingAborted
)

// ActivationState is an item's D9out_Activation_State, with the numbers of the EULYNX diagnostic model.
type ActivationState int32

// The activation states.
const (
	NotYetActivatable ActivationState = iota + 1
	ReadyForActivation
	Activating
	ActivationAborted
)

// OperationState is D10out_Operation_State.
type OperationState int32

// The operation states. Items are activated only in Maintenance.
const (
	NotMaintenance OperationState = iota + 1
	Maintenance
)

// ElementState is the state of the point's life cycle. Up to FallbackMode the numbers
// are those of FieldElementOperationStatus in the EULYNX diagnostic model.
type ElementState int32

// The element states.
const (
	Booting ElementState = iota + 1
	WaitingForPDIOrMaintenance
	WaitingForPDI
	WaitingForDataUpdate
	WaitingForNoMaintenanceTimeout
	Operational
	FallbackMode
	NoOperatingVoltage
)

// Names returns the name of each value, counting from 0.
func (PreloadState) Names() []string {
	return []string{"Unknown", "NotYetPreloadable", "ReadyForPreload", "Preloading", "PreloadingAborted"}
}

// Names returns the name of each value, counting from 0.
func (ActivationState) Names() []string {
	return []string{"Unknown", "NotYetActivatable", "ReadyForActivation", "Activating", "ActivationAborted"}
}

// Names returns the name of each value, counting from 0.
func (OperationState) Names() []string { return []string{"Unknown", "NotMaintenance", "Maintenance"} }

// Names returns the name of each value, counting from 0.
func (ElementState) Names() []string {
	return []string{
		"Unknown", "BOOTING", "WAITING_FOR_PDI_OR_MAINTENANCE", "WAITING_FOR_PDI", "WAITING_FOR_DATA_UPDATE",
		"WAITING_FOR_NO_MAINTENANCE_TIMEOUT", "OPERATIONAL", "FALLBACK_MODE", "NO_OPERATING_VOLTAGE",
	}
}

func (s PreloadState) String() string    { return NameOf(s, s.Names()...) }
func (s ActivationState) String() string { return NameOf(s, s.Names()...) }
func (s OperationState) String() string  { return NameOf(s, s.Names()...) }
func (s ElementState) String() string    { return NameOf(s, s.Names()...) }

// MarshalText gives the state's name.
func (s PreloadState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MarshalText gives the state's name.
func (s ActivationState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MarshalText gives the state's name.
func (s OperationState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// MarshalText gives the state's name.
func (s ElementState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// Enum is any of the enumerations of the model.
type Enum interface {
	~int32
	Names() []string
}

// NameOf returns the name of a value, counting from 0. A value that has none, as a later release may send, is given as its number.
func NameOf[E ~int32](e E, names ...string) string {
	return enum.Name(e, "%d", names...)
}
