package sdi

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

// These functions give the values of the EULYNX model for ours. No switch has a default case, so the
// linter finds a value that is added and not translated. In the model, 0 means unknown.

func positionOf(v abi.Position) model.PointPosition {
	switch v {
	case abi.PositionLeft:
		return model.PositionLeft
	case abi.PositionRight:
		return model.PositionRight
	case abi.NoEndPosition:
		return model.NoEndPosition
	case abi.UnintendedPosition:
		return model.UnintendedPosition
	case abi.PositionUnknown:
	}
	return 0
}

func degradedOf(v abi.Degraded) model.Degraded {
	switch v {
	case abi.DegradedLeft:
		return model.DegradedLeft
	case abi.DegradedRight:
		return model.DegradedRight
	case abi.NotDegraded:
		return model.NotDegraded
	case abi.DegradedNotApplicable:
		return model.DegradedNotApplicable
	case abi.DegradedUnknown:
	}
	return 0
}

func operationOf(v host.LifeCycle) model.Operation {
	switch v {
	case host.Booting:
		return model.Booting
	case host.WaitingForPDIOrMaintenance:
		return model.WaitingForPDIOrMaintenance
	case host.WaitingForPDI:
		return model.WaitingForPDI
	case host.WaitingForDataUpdate:
		return model.WaitingForDataUpdate
	case host.WaitingForNoMaintenanceTimeout:
		return model.WaitingForNoMaintenanceTimeout
	case host.Operational:
		return model.Operational
	case host.FallbackMode:
		return model.FallbackMode
	case host.NoOperatingVoltage: // the model has no such state
	}
	return 0
}

func preloadOf(v smi.PreloadState) model.PreloadState {
	switch v {
	case smi.NotYetPreloadable:
		return model.NotYetPreloadable
	case smi.ReadyForPreload:
		return model.ReadyForPreload
	case smi.Preloading:
		return model.Preloading
	case smi.PreloadingAborted:
		return model.PreloadingAborted
	}
	return 0
}

func activationOf(v smi.ActivationState) model.ActivationState {
	switch v {
	case smi.NotYetActivatable:
		return model.NotYetActivatable
	case smi.ReadyForActivation:
		return model.ReadyForActivation
	case smi.Activating:
		return model.Activating
	case smi.ActivationAborted:
		return model.ActivationAborted
	}
	return 0
}

func scpStatusOf(v model.Connection) model.SCPConnection {
	switch v {
	case model.NotAvailable:
		return model.SCPNotAvailable
	case model.Available:
		return model.SCPAvailable
	case model.Connected:
		return model.SCPConnected
	case model.Disturbed:
		return model.SCPDisturbed
	}
	return 0
}

func channelStatusOf(v model.Connection) model.ChannelConnection {
	switch v {
	case model.NotAvailable:
		return model.ChannelNotAvailable
	case model.Available:
		return model.ChannelAvailable
	case model.Connected:
		return model.ChannelConnected
	case model.Disturbed:
		return model.ChannelDisturbed
	}
	return 0
}

func pdiErrorOf(v sci.Fault) model.PDIError {
	switch v {
	case sci.DeviatingProtocolType:
		return model.DeviatingProtocolType
	case sci.ImproperMessageSequence:
		return model.ImproperMessageSequence
	case sci.MessageLength:
		return model.MessageLength
	case sci.DeviatingMessageType:
		return model.DeviatingMessageType
	case sci.UnknownSenderOrReceiver:
		return model.UnknownSenderOrReceiver
	case sci.ImproperValue:
		return model.ImproperValue
	case sci.NoFault:
	}
	return 0
}

// closedFor tells why the interlocking closed the PDI. PDINotification has no unknown: its 0 is NormalClose.
func closedFor(v sci.Reason) model.PDINotification {
	switch v {
	case sci.ProtocolError:
		return model.EILProtocolError
	case sci.FormalTelegramError:
		return model.EILFormalError
	case sci.ContentTelegramError:
		return model.EILContentError
	case sci.OtherVersionRequired:
		return model.OtherPDIRequested
	case sci.Timeout:
		return model.PDITimeout
	case sci.ChecksumMismatch:
		return model.EstablishingError
	case sci.NormalClose:
	}
	return model.NormalClose
}

// resetFor tells why the point reset the PDI.
func resetFor(v sci.Reason) model.PDINotification {
	switch v {
	case sci.ProtocolError:
		return model.EfeSProtocolError
	case sci.FormalTelegramError:
		return model.EfeSFormalError
	case sci.ContentTelegramError:
		return model.EfeSContentError
	case sci.NormalClose, sci.OtherVersionRequired, sci.Timeout, sci.ChecksumMismatch: // never the reason for a reset
	}
	return model.NormalClose
}
