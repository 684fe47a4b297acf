package mismatch

import (
	"bytes"
	"fmt"
	"slices"

	"example.org/pointhost/host/sci"
)

// Telegram examines a message that has arrived at the point, or else at the interlocking.
func Telegram(own sci.Config, message []byte, atPoint bool) Mismatch {
	t, fault := own.Accept(message, atPoint)
	switch fault {
	case sci.DeviatingProtocolType:
		return Mismatch{"SCI protocol type", fmt.Sprintf("0x%02X", message[0]), "0x40", "the peer does not speak SCI-P"}
	case sci.DeviatingMessageType:
		return wrongType(own, t.Type, message, atPoint)
	case sci.UnknownSenderOrReceiver:
		return wrongNames(t, own.Address(t))
	case sci.MessageLength:
		size := func(b []byte) string { return fmt.Sprint(len(b), " bytes") }
		if t.Type == 0 {
			return Mismatch{"telegram length", size(message), "at least " + size(t.Append(nil)), "the header is cut short"}
		}
		return Mismatch{"length of " + t.Type.String(), size(message), size(t.Append(nil)), "the peer may follow another baseline"}
	case sci.ImproperValue:
		payload := message[len(sci.Telegram{}.Append(nil)):]
		return Mismatch{"value in " + t.Type.String(), fmt.Sprintf("0x%.16X", payload), "a defined one", "the peer may follow another baseline"}
	case sci.NoFault, sci.ImproperMessageSequence:
	}
	if t.Type == sci.CdPDIVersionCheck && t.Version != own.Version {
		return Mismatch{"PDI version", fmt.Sprint(t.Version), fmt.Sprint(own.Version), "compare sci.pdi_version"}
	}
	return Mismatch{}
}

func wrongType(own sci.Config, kind sci.Type, message []byte, atPoint bool) Mismatch {
	swapped := slices.Clone(message)
	be.PutUint16(swapped[1:], uint16(kind))
	if _, fault := own.Accept(swapped, atPoint); fault != sci.DeviatingMessageType {
		return byteOrder("SCI", uint16(kind))
	}
	expected := "a message of a point"
	if atPoint {
		expected = "a command of an interlocking"
	}
	return Mismatch{"message type", kind.String(), expected, "the peer may follow another baseline"}
}

func wrongNames(got, want sci.Telegram) Mismatch {
	const pair = "sender %q and receiver %q"
	bare := func(id sci.ID) string { return string(bytes.Trim(id[:], "_ \x00")) }
	if bare(got.Sender) == bare(want.Sender) && bare(got.Receiver) == bare(want.Receiver) {
		received, expected := got.Sender, want.Sender
		if received == expected {
			received, expected = got.Receiver, want.Receiver
		}
		return Mismatch{"padding of the SCI names", fmt.Sprintf("%+q", received[:]), fmt.Sprintf("%+q", expected[:]), "a name is filled up on the right with underscores, 0x5F"}
	}
	advice := "compare sci.interlocking and identity.id"
	if !got.Type.Generic() {
		advice = "compare sci.interlocking and identity.operational_id"
	}
	return Mismatch{"SCI names in " + got.Type.String(), fmt.Sprintf(pair, got.Sender, got.Receiver), fmt.Sprintf(pair, want.Sender, want.Receiver), advice}
}
