package sdi

import (
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

func check[Ours comparable, Theirs model.Enum](t *testing.T, convert func(Ours) Theirs, numbers map[Ours]Theirs) {
	t.Helper()
	for ours, want := range numbers {
		if got := convert(ours); got != want {
			t.Errorf("%s: %v becomes %d, not %d", want.Type().Name, ours, got, want)
		}
	}
}

// The numbers are those of the enumerations in the EULYNX diagnostic model.
func TestOurValuesGetTheNumbersOfTheEULYNXModel(t *testing.T) {
	check(t, positionOf, map[abi.Position]model.PointPosition{
		abi.PositionUnknown: 0, abi.PositionLeft: 1, abi.PositionRight: 2, abi.NoEndPosition: 3, abi.UnintendedPosition: 4, 99: 0,
	})
	check(t, degradedOf, map[abi.Degraded]model.Degraded{
		abi.DegradedUnknown: 0, abi.DegradedLeft: 1, abi.DegradedRight: 2, abi.NotDegraded: 3, abi.DegradedNotApplicable: 4,
	})
	check(t, model.CommandedOf, map[abi.Side]model.Commanded{abi.NoSide: 0, abi.Left: 1, abi.Right: 2})
	check(t, model.FailureOf, map[host.TurnOutcome]model.TurnFailure{
		host.TurnReached: 0, host.TurnTimedOut: 1, host.TurnUnable: 4, host.TurnFailed: 5, host.TurnInterrupted: 5, 99: 5,
	})
	check(t, operationOf, map[host.LifeCycle]model.Operation{
		host.NoOperatingVoltage: 0, host.Booting: 1, host.WaitingForPDIOrMaintenance: 2, host.WaitingForPDI: 3,
		host.WaitingForDataUpdate: 4, host.WaitingForNoMaintenanceTimeout: 5, host.Operational: 6, host.FallbackMode: 7,
	})
	check(t, preloadOf, map[smi.PreloadState]model.PreloadState{
		0: 0, smi.NotYetPreloadable: 1, smi.ReadyForPreload: 2, smi.Preloading: 3, smi.PreloadingAborted: 4,
	})
	check(t, activationOf, map[smi.ActivationState]model.ActivationState{
		0: 0, smi.NotYetActivatable: 1, smi.ReadyForActivation: 2, smi.Activating: 3, smi.ActivationAborted: 4,
	})
	check(t, scpStatusOf, map[model.Connection]model.SCPConnection{
		model.NotAvailable: 1, model.Available: 2, model.Connected: 3, model.Disturbed: 4,
	})
	check(t, channelStatusOf, map[model.Connection]model.ChannelConnection{
		model.NotAvailable: 1, model.Available: 2, model.Connected: 3, model.Disturbed: 4,
	})
	check(t, pdiErrorOf, map[sci.Fault]model.PDIError{
		sci.NoFault: 0, sci.ImproperMessageSequence: 3, sci.DeviatingMessageType: 6, sci.DeviatingProtocolType: 7,
		sci.MessageLength: 8, sci.UnknownSenderOrReceiver: 9, sci.ImproperValue: 10,
	})
	check(t, closedFor, map[sci.Reason]model.PDINotification{
		sci.NormalClose: 0, sci.OtherVersionRequired: 1, sci.Timeout: 2, sci.ProtocolError: 3,
		sci.FormalTelegramError: 4, sci.ContentTelegramError: 5, sci.ChecksumMismatch: 10,
	})
	check(t, resetFor, map[sci.Reason]model.PDINotification{sci.ProtocolError: 6, sci.FormalTelegramError: 7, sci.ContentTelegramError: 8})
}
