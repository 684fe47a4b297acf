package model

import (
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	smi "example.org/pointhost/host/smi/model"
)

// The right-hand sides are the names of the EULYNX model.
func TestValuesHaveTheModelsNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{NameOf(PointPosition(abi.PositionUnknown)), "Unknown"},
		{NameOf(PointPosition(abi.PositionLeft)), "Left"},
		{NameOf(PointPosition(abi.PositionRight)), "Right"},
		{NameOf(PointPosition(abi.NoEndPosition)), "NoEndpostion"},
		{NameOf(PointPosition(abi.UnintendedPosition)), "UnintendedPosition"},
		{NameOf(Degraded(abi.DegradedLeft)), "DegradedLeft"},
		{NameOf(Degraded(abi.DegradedRight)), "DegradedRight"},
		{NameOf(Degraded(abi.NotDegraded)), "NotDegraded"},
		{NameOf(Degraded(abi.DegradedNotApplicable)), "NotApplicable"},
		{NameOf(Commanded(abi.Left)), "Left"},
		{NameOf(Commanded(abi.Right)), "Right"},
		{NameOf(Operation(host.NoOperatingVoltage)), "Unknown"},
		{NameOf(Operation(host.Booting)), "Booting"},
		{NameOf(Operation(host.WaitingForPDIOrMaintenance)), "InitialisingWaitingForPdiOrMaintenance"},
		{NameOf(Operation(host.WaitingForPDI)), "InitialisingWaitingForPdi"},
		{NameOf(Operation(host.WaitingForDataUpdate)), "InitialisingWaitingForDataUpdate"},
		{NameOf(Operation(host.Operational)), "Operational"},
		{NameOf(Operation(host.FallbackMode)), "FallbackMode"},
		{NameOf(PreloadState(smi.PreloadingAborted)), "PreloadingAborted"},
		{NameOf(ActivationState(smi.ReadyForActivation)), "ReadyForActivation"},
		{NameOf(NotAble), "NotAble"},
		{NameOf(NotReadable), "NotReadable"},
		{NameOf(FormallyCorrect), "FormallyCorrect"},
		{NameOf(Disturbed), "NotConnectedDisturbed"},
		{NameOf(ChannelConnection(Connected)), "Connected"},
		{NameOf(SCPConnection(Available)), "AvailableNotConnected"},
		{NameOf(Common), "Common"},
		{NameOf(Driven), "Drive"},
		{NameOf(DetectorOnly), "DetectorOnly"},
		{NameOf(NotMoving), "NotMoving"},
		{NameOf(Established), "ActiveEstablished"},
		{NameOf(Suspended), "Suspended"},
		{NameOf(ImproperMessageSequence), "ImproperMessageSequence"},
		{NameOf(DeviatingMessageType), "DeviatingMessageType"},
		{NameOf(DeviatingProtocolType), "DeviatingProtocolType"},
		{NameOf(MessageLength), "MessageLength"},
		{NameOf(UnknownSenderOrReceiver), "UnknownSenderOrReceiver"},
		{NameOf(ImproperValue), "ImproperValue"},
		{NameOf(EfeSProtocolError), "EfesProtocolError"},
		{NameOf(EstablishingError), "pdiEstablishingError"},
		{NameOf(FailureCritical), "FailureCritical"},
		{NameOf(TLS), "TLS over TCP"},
		{NameOf(Timeout), "Timeout"},
		{NameOf(NoDrivePower), "NoDrivePower"},
		{NameOf(OtherFailure), "Other"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
