package host

import "example.org/pointhost/abi"

// LifeCycle is a state of F_EST_EfeS, the life cycle of the field element.
type LifeCycle uint8

// The states. The four waiting states make up INITIALISING.
const (
	NoOperatingVoltage LifeCycle = iota
	Booting
	WaitingForPDIOrMaintenance
	WaitingForPDI
	WaitingForDataUpdate
	WaitingForNoMaintenanceTimeout
	Operational
	FallbackMode
)

func (s LifeCycle) String() string {
	return [...]string{
		"NO_OPERATING_VOLTAGE", "BOOTING", "WAITING_FOR_PDI_OR_MAINTENANCE", "WAITING_FOR_PDI",
		"WAITING_FOR_DATA_UPDATE", "WAITING_FOR_NO_MAINTENANCE_TIMEOUT", "OPERATIONAL", "FALLBACK_MODE",
	}[s]
}

// Operation returns the state as it is reported (Eu.Gen.4180).
func (s LifeCycle) Operation() abi.Operation {
	switch s {
	case NoOperatingVoltage:
		return abi.NoOperatingVoltage
	case Booting:
		return abi.Booting
	case Operational:
		return abi.Operational
	case FallbackMode:
		return abi.FallbackMode
	default:
		return abi.Initialising
	}
}

type lifeEvent uint8

const (
	powerOn lifeEvent = iota
	powerOff
	booted
	silNotFulfilled
	localReset
	pdiStarted
	pdiEstablished
	pdiClosed
	pdiReleased
	noMaintenanceElapsed
	dataUpdateFinished
	mdmCommandedMaintenance
	mdmTriggeredReset
	rebootRequired
)

// lifeSignals is a set of signals to the PDI and SMI machines.
type lifeSignals uint8

const (
	ready lifeSignals = 1 << iota
	notReady
	readyForMaintenance
	dataUpdateStop
)

// on returns the next state, which is s itself if the event has no effect. mdm is
// Con_MDM_Used. The numbers in the comments are requirements Eu.Gen.n of Eu.Doc.20.
func (s LifeCycle) on(e lifeEvent, mdm bool) (LifeCycle, lifeSignals) {
	if e == powerOff && s != NoOperatingVoltage { // 3332
		return NoOperatingVoltage, notReady | dataUpdateStop
	}
	switch op := s.Operation(); {
	case op == abi.NoOperatingVoltage && e == powerOn: // 3299
		return Booting, 0
	case op == abi.Booting && e == booted && mdm: // 3304, 3323, 4183
		return WaitingForDataUpdate, readyForMaintenance | notReady
	case op == abi.Booting && e == booted: // 3304, 3322
		return WaitingForPDIOrMaintenance, ready
	case op == abi.Booting && e == silNotFulfilled: // 3305, 3306
		return FallbackMode, 0
	case op == abi.Operational && e == localReset: // 3330
		return Booting, notReady
	case op == abi.Operational && e == silNotFulfilled: // 3331
		return FallbackMode, notReady
	case op == abi.Operational:
		return s.onPDIEnded(e, mdm)
	case op == abi.FallbackMode && (e == localReset || e == mdmTriggeredReset): // 3309, 4174
		return Booting, 0
	case op == abi.Initialising:
		return s.onInitialising(e, mdm)
	default:
		return s, 0
	}
}

func (s LifeCycle) onInitialising(e lifeEvent, mdm bool) (LifeCycle, lifeSignals) {
	switch {
	case e == rebootRequired && mdm: // 4179
		return Booting, notReady
	case e == localReset: // 3318
		return Booting, notReady | dataUpdateStop
	case e == silNotFulfilled: // 3319
		return FallbackMode, notReady | dataUpdateStop
	case s == WaitingForDataUpdate && e == dataUpdateFinished, // 4182
		s == WaitingForNoMaintenanceTimeout && e == noMaintenanceElapsed: // 4232
		return WaitingForPDIOrMaintenance, ready
	case s == WaitingForPDIOrMaintenance && e == pdiStarted: // 4190
		return WaitingForPDI, 0
	case s == WaitingForPDIOrMaintenance && e == mdmCommandedMaintenance && mdm: // 4189, 4183
		return WaitingForDataUpdate, readyForMaintenance | notReady
	case s == WaitingForPDI && e == pdiEstablished: // 3320
		return Operational, 0
	case s == WaitingForPDI:
		return s.onPDIEnded(e, mdm)
	default:
		return s, 0
	}
}

func (s LifeCycle) onPDIEnded(e lifeEvent, mdm bool) (LifeCycle, lifeSignals) {
	switch {
	case e == pdiClosed: // 4185, 3325
		return WaitingForPDIOrMaintenance, 0
	case e == pdiReleased && mdm: // 4186, 4229, 4183
		return WaitingForDataUpdate, readyForMaintenance | notReady
	case e == pdiReleased: // 4234, 4235, 4233
		return WaitingForNoMaintenanceTimeout, notReady
	default:
		return s, 0
	}
}
