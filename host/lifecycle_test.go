package host

import (
	"slices"
	"testing"
)

// The rows are those of F_EST_EfeS in Eu.Doc.20. Every other pair must have no effect.
func TestLifeCycleTable(t *testing.T) {
	type states = []LifeCycle
	initialising := states{WaitingForPDIOrMaintenance, WaitingForPDI, WaitingForDataUpdate, WaitingForNoMaintenanceTimeout}
	connected := states{WaitingForPDI, Operational}
	with, without, either := []bool{true}, []bool{false}, []bool{false, true}
	rows := []struct {
		from    states
		event   lifeEvent
		mdm     []bool
		to      LifeCycle
		signals lifeSignals
	}{
		{states{NoOperatingVoltage}, powerOn, either, Booting, 0},
		{append(states{Booting, Operational, FallbackMode}, initialising...), powerOff, either, NoOperatingVoltage, notReady | dataUpdateStop},
		{states{Booting}, booted, with, WaitingForDataUpdate, readyForMaintenance | notReady},
		{states{Booting}, booted, without, WaitingForPDIOrMaintenance, ready},
		{states{Booting}, silNotFulfilled, either, FallbackMode, 0},
		{states{WaitingForDataUpdate}, dataUpdateFinished, either, WaitingForPDIOrMaintenance, ready},
		{states{WaitingForPDIOrMaintenance}, pdiStarted, either, WaitingForPDI, 0},
		{states{WaitingForPDIOrMaintenance}, mdmCommandedMaintenance, with, WaitingForDataUpdate, readyForMaintenance | notReady},
		{states{WaitingForPDI}, pdiEstablished, either, Operational, 0},
		{connected, pdiClosed, either, WaitingForPDIOrMaintenance, 0},
		{connected, pdiReleased, with, WaitingForDataUpdate, readyForMaintenance | notReady},
		{connected, pdiReleased, without, WaitingForNoMaintenanceTimeout, notReady},
		{states{WaitingForNoMaintenanceTimeout}, noMaintenanceElapsed, either, WaitingForPDIOrMaintenance, ready},
		{initialising, rebootRequired, with, Booting, notReady},
		{initialising, localReset, either, Booting, notReady | dataUpdateStop},
		{initialising, silNotFulfilled, either, FallbackMode, notReady | dataUpdateStop},
		{states{Operational}, localReset, either, Booting, notReady},
		{states{Operational}, silNotFulfilled, either, FallbackMode, notReady},
		{states{FallbackMode}, localReset, either, Booting, 0},
		{states{FallbackMode}, mdmTriggeredReset, either, Booting, 0},
	}
	for from := range FallbackMode + 1 {
		for event := range rebootRequired + 1 {
			for _, mdm := range either {
				want, wantSignals := from, lifeSignals(0)
				for _, r := range rows {
					if r.event == event && slices.Contains(r.from, from) && slices.Contains(r.mdm, mdm) {
						want, wantSignals = r.to, r.signals
					}
				}
				if got, signals := from.on(event, mdm); got != want || signals != wantSignals {
					t.Errorf("%v, event %d, MDM %v: got %v with %04b, want %v with %04b", from, event, mdm, got, signals, want, wantSignals)
				}
			}
		}
	}
}
