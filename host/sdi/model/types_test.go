package model

import (
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host"
	smi "example.org/pointhost/host/smi/model"
)

func nameOf[E Enum](e E) string { return e.Type().Values[e] }

// The right-hand sides are the names of the EULYNX model.
func TestValuesHaveTheModelsNumbers(t *testing.T) {
	for _, c := range [][2]string{
		{nameOf(PointPosition(abi.PositionUnknown)), "Unknown"},
		{nameOf(PointPosition(abi.PositionLeft)), "Left"},
		{nameOf(PointPosition(abi.PositionRight)), "Right"},
		{nameOf(PointPosition(abi.NoEndPosition)), "NoEndpostion"},
		{nameOf(PointPosition(abi.UnintendedPosition)), "UnintendedPosition"},
		{nameOf(Degraded(abi.DegradedLeft)), "DegradedLeft"},
		{nameOf(Degraded(abi.DegradedRight)), "DegradedRight"},
		{nameOf(Degraded(abi.NotDegraded)), "NotDegraded"},
		{nameOf(Degraded(abi.DegradedNotApplicable)), "NotApplicable"},
		{nameOf(Commanded(abi.Left)), "Left"},
		{nameOf(Commanded(abi.Right)), "Right"},
		{nameOf(Operation(host.NoOperatingVoltage)), "Unknown"},
		{nameOf(Operation(host.Booting)), "Booting"},
		{nameOf(Operation(host.WaitingForPDIOrMaintenance)), "InitialisingWaitingForPdiOrMaintenance"},
		{nameOf(Operation(host.WaitingForPDI)), "InitialisingWaitingForPdi"},
		{nameOf(Operation(host.WaitingForDataUpdate)), "InitialisingWaitingForDataUpdate"},
		{nameOf(Operation(host.Operational)), "Operational"},
		{nameOf(Operation(host.FallbackMode)), "FallbackMode"},
		{nameOf(PreloadState(smi.PreloadingAborted)), "PreloadingAborted"},
		{nameOf(ActivationState(smi.ReadyForActivation)), "ReadyForActivation"},
		{nameOf(NotAble), "NotAble"},
		{nameOf(NotReadable), "NotReadable"},
		{nameOf(FormallyCorrect), "FormallyCorrect"},
		{nameOf(Disturbed), "NotConnectedDisturbed"},
		{nameOf(ChannelConnection(Connected)), "Connected"},
		{nameOf(SCPConnection(Available)), "AvailableNotConnected"},
		{nameOf(Common), "Common"},
		{nameOf(Driven), "Drive"},
		{nameOf(DetectorOnly), "DetectorOnly"},
		{nameOf(NotMoving), "NotMoving"},
		{nameOf(Established), "ActiveEstablished"},
		{nameOf(Suspended), "Suspended"},
		{nameOf(ImproperMessageSequence), "ImproperMessageSequence"},
		{nameOf(DeviatingMessageType), "DeviatingMessageType"},
		{nameOf(DeviatingProtocolType), "DeviatingProtocolType"},
		{nameOf(MessageLength), "MessageLength"},
		{nameOf(UnknownSenderOrReceiver), "UnknownSenderOrReceiver"},
		{nameOf(ImproperValue), "ImproperValue"},
		{nameOf(EfeSProtocolError), "EfesProtocolError"},
		{nameOf(EstablishingError), "pdiEstablishingError"},
		{nameOf(FailureCritical), "FailureCritical"},
		{nameOf(TLS), "TLS over TCP"},
		{nameOf(Timeout), "Timeout"},
		{nameOf(NoDrivePower), "NoDrivePower"},
		{nameOf(OtherFailure), "Other"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
