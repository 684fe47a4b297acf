package abi

import "errors"

// Interface is the variant of the interface to the point machines.
type Interface uint8

// The interface variants.
const (
	Non4Wire Interface = iota
	FourWire
)

func (i Interface) String() string { return name(uint8(i), "non-4-wire", "4-wire") }

// The range and resolution of Con_tmax_Point_Operation (Eu.Doc.36, 5.3.2).
const (
	OperationStepMillis = 100
	OperationMaxMillis  = 30_000
)

// Config is the engineering data of a point (Eu.Doc.36, 5.3.1). It does not
// change between two EventStart steps.
type Config struct {
	Interface Interface
	// Machines is the number of machines. Entries past it are zero in every array.
	Machines           uint8
	Redrive            bool
	CommonDrive        bool
	UnintendedPosition bool
	AbilityToMove      bool
	// MaxOperationMillis is Con_tmax_Point_Operation.
	MaxOperationMillis uint32
	// Driven is false for a machine that is a detector only.
	Driven  [MaxMachines]bool
	Crucial [MaxMachines]bool
}

// Validate returns the first rule of Eu.Doc.36 that the configuration breaks.
func (c *Config) Validate() error {
	switch {
	case c.Interface > FourWire:
		return errors.New("the interface is neither non-4-wire nor 4-wire")
	case c.Machines < 1 || c.Machines > MaxMachines:
		return errors.New("a point has 1 to 8 machines")
	case !c.Driven[0] || !c.Crucial[0]:
		return errors.New("the first machine must be driven and crucial")
	case c.MaxOperationMillis == 0 || c.MaxOperationMillis > OperationMaxMillis || c.MaxOperationMillis%OperationStepMillis != 0:
		return errors.New("the maximum operation time (Con_tmax_Point_Operation) must be 100ms to 30s in steps of 100ms")
	case c.Redrive && c.Interface == FourWire:
		return errors.New("redrive cannot be combined with the 4-wire interface (Eu.Doc.36, 2.1: Option Redrive)")
	case c.CommonDrive && c.Interface == FourWire:
		return errors.New("common_drive cannot be combined with the 4-wire interface (Eu.Doc.36, 2.1: Option Common Drive)")
	case c.CommonDrive && c.Machines == 1:
		return errors.New("common_drive needs more than one machine (Eu.Doc.36, 2.1: Option Common Drive)")
	}
	for i := c.Machines; i < MaxMachines; i++ {
		if c.Driven[i] || c.Crucial[i] {
			return errors.New("a machine past the number of machines is configured")
		}
	}
	return nil
}

// Packages returns the functional packages that a module needs to run this point.
func (c *Config) Packages() Packages {
	p := Non4WireSingle
	switch multiple := c.Machines > 1; {
	case c.Interface == FourWire && multiple:
		p = FourWireMultiple
	case c.Interface == FourWire:
		p = FourWireSingle
	case multiple:
		p = Non4WireMultiple
	}
	if c.AbilityToMove {
		p |= AbleToMove
	}
	if c.Redrive {
		p |= Redrive
	}
	if c.CommonDrive {
		p |= CommonDrive
	}
	return p
}
