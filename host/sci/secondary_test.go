package sci

import (
	"bytes"
	"fmt"
	"testing"

	"example.org/pointhost/abi"
)

var testConfig = Config{Technical: mustID("W1"), Operational: mustID("P 101"), Interlocking: mustID("EIL"), Version: 3, Checksum: "\xab\xcd"}

func command(t Type, payload ...byte) []byte {
	receiver := choose(t == CdMovePoint, "P 101_______________", "W1__________________")
	return append(append([]byte{0x40, byte(t), 0}, "EIL_________________"+receiver...), payload...)
}

func receive(message []byte) func(*Secondary) Reaction {
	return func(s *Secondary) Reaction { return s.Receive(message) }
}

type outcome struct {
	state  State
	reply  string
	signal Signal
}

func whenActive(o outcome, others map[State]outcome) map[State]outcome {
	all := map[State]outcome{ReadyForInitialisation: o, VersionUnequal: o, SendingStatus: o, Established: o}
	for state, other := range others {
		all[state] = other
	}
	return all
}

// TestSecondary tries every event in every state. What the table leaves out must have no effect.
func TestSecondary(t *testing.T) {
	type row struct {
		event func(*Secondary) Reaction
		want  map[State]outcome
	}
	unavailable := outcome{Suspended, "Msg_PDI_Not_Available", SignalReleased}
	outOfOrder := outcome{ReadyForPDI, "Msg_Reset_PDI(protocol error)", SignalClosed}
	rows := map[string]row{
		"ready": {(*Secondary).Ready, map[State]outcome{
			NotReadyForPDINoSCP: {state: ReadyForPDINoSCP}, NotReadyForPDI: {state: ReadyForPDI}, Suspended: {ReadyForPDI, "Msg_PDI_Available", NoSignal},
		}},
		"not ready": {(*Secondary).NotReady, whenActive(unavailable, map[State]outcome{
			ReadyForPDINoSCP: {state: NotReadyForPDINoSCP}, ReadyForPDI: {state: NotReadyForPDI},
		})},
		"SCP up": {func(s *Secondary) Reaction { s.Connected(); return Reaction{} }, map[State]outcome{
			NotReadyForPDINoSCP: {state: NotReadyForPDI}, ReadyForPDINoSCP: {state: ReadyForPDI},
		}},
		"SCP down": {(*Secondary).Disconnected, whenActive(outcome{ReadyForPDINoSCP, "", SignalClosed}, map[State]outcome{
			NotReadyForPDI: {state: NotReadyForPDINoSCP}, ReadyForPDI: {state: ReadyForPDINoSCP}, Suspended: {state: NotReadyForPDINoSCP},
		})},
		"equal version": {receive(command(CdPDIVersionCheck, 3)), whenActive(outOfOrder, map[State]outcome{
			NotReadyForPDI: unavailable, ReadyForPDI: {ReadyForInitialisation, "Msg_PDI_Version_Check(version 3, match, checksum abcd)", SignalStarted},
		})},
		"unequal version": {receive(command(CdPDIVersionCheck, 4)), whenActive(outOfOrder, map[State]outcome{
			NotReadyForPDI: unavailable, ReadyForPDI: {VersionUnequal, "Msg_PDI_Version_Check(version 3, no match)", SignalStarted},
		})},
		"initialisation": {receive(command(CdInitialisationRequest)), whenActive(outOfOrder, map[State]outcome{
			ReadyForInitialisation: {SendingStatus, "Msg_Start_Initialisation", SignalReportStatus},
		})},
		"status reported": {(*Secondary).StatusReported, map[State]outcome{SendingStatus: {Established, "Msg_Initialisation_Completed", SignalEstablished}}},
		"release":         {receive(command(CdReleasePDIForMaintenance)), whenActive(outcome{Suspended, "", SignalReleased}, nil)},
		"move": {receive(command(CdMovePoint, 1)), map[State]outcome{
			ReadyForInitialisation: {ReadyForInitialisation, "", SignalMove}, VersionUnequal: {VersionUnequal, "", SignalMove},
			SendingStatus: {SendingStatus, "", SignalMove}, Established: {Established, "", SignalMove},
		}},
	}
	for reason := byte(1); reason <= 7; reason++ {
		rows[fmt.Sprint("close ", reason)] = row{receive(command(CdClosePDI, reason)), whenActive(outcome{ReadyForPDI, "", SignalClosed}, nil)}
	}
	for reason, messages := range faulty() {
		for name, message := range messages {
			rows[name] = row{receive(message), whenActive(outcome{ReadyForPDI, "Msg_Reset_PDI(" + reason + ")", SignalClosed}, nil)}
		}
	}
	for name, row := range rows {
		for state := range Established + 1 {
			want, listed := row.want[state]
			if !listed {
				want.state = state
			}
			s := &Secondary{Config: testConfig, state: state}
			r := row.event(s)
			got := outcome{s.State(), choose(r.Reply.Type == 0, "", r.Reply.String()), r.Signal}
			if got != want {
				t.Errorf("%s in %v: got %v, want %v", name, state, got, want)
			}
			if _, fault := testConfig.Accept(r.Reply.Append(nil), false); got.reply != "" && fault != NoFault {
				t.Errorf("%s in %v: the reply has a fault: %v", name, state, fault)
			}
		}
	}
}

func faulty() map[string]map[string][]byte {
	move := command(CdMovePoint, 1)
	replace := func(old, text string) []byte { return bytes.Replace(move, []byte(old), []byte(text), 1) }
	return map[string]map[string][]byte{
		"protocol error": {"light signal": replace("\x40", "\x30")},
		"formal telegram error": {
			"short header": move[:42], "no payload": move[:43], "long payload": command(CdMovePoint, 1, 0),
			"unknown type": command(0x02), "a point's message": command(MsgPDIAvailable),
			"other sender": replace("EIL", "EIX"), "other receiver": replace("101", "102"), "technical name in SCI-P": replace("P 101", "W1___"),
		},
		"content telegram error": {
			"side 0": command(CdMovePoint, 0), "side 3": command(CdMovePoint, 3), "reason 0": command(CdClosePDI, 0), "reason 8": command(CdClosePDI, 8),
			"version 0": command(CdPDIVersionCheck, 0), "version 255": command(CdPDIVersionCheck, 255),
		},
	}
}

func TestSecondaryTellsSideAndEnding(t *testing.T) {
	for _, c := range []struct {
		message []byte
		side    abi.Side
		ending  Ending
	}{
		{command(CdMovePoint, 1), abi.Right, Ending{}},
		{command(CdMovePoint, 2), abi.Left, Ending{}},
		{command(CdMovePoint, 3), abi.NoSide, Ending{Reason: ContentTelegramError, Fault: ImproperValue}},
		{command(CdClosePDI, 6), abi.NoSide, Ending{Reason: Timeout}},
		{command(CdReleasePDIForMaintenance), abi.NoSide, Ending{Released: true}},
	} {
		s := &Secondary{Config: testConfig, state: Established}
		if r := s.Receive(c.message); r.Side != c.side || r.Ending != c.ending {
			t.Errorf("%x: got %v and %+v, want %v and %+v", c.message, r.Side, r.Ending, c.side, c.ending)
		}
	}
}
