package sci

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"

	"example.org/pointhost/abi"
)

func mustID(name string) ID {
	id, err := ParseID(name)
	if err != nil {
		panic(err)
	}
	return id
}

func unhex(s string) []byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return b
}

// The addresses of a telegram between EIL and W1.
const (
	toPoint   = "45494c5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f57315f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f"
	fromPoint = "57315f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f45494c5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f"
)

// The bytes were produced by the Baseline 4 encoders of eulynx-live/subsystems at 670a06b.
func TestVectors(t *testing.T) {
	position := func(p abi.Position, d abi.Degraded) abi.Report {
		return abi.Report{Kind: abi.ReportPosition, Position: p, Degraded: d}
	}
	for _, v := range []struct {
		name, hex string
		want      Telegram
	}{
		{"Cd_PDI_Version_Check", "402400" + toPoint + "01", Telegram{Type: 0x24, Version: 1}},
		{"Cd_Initialisation_Request", "402100" + toPoint, Telegram{Type: 0x21}},
		{"Msg_Start_Initialisation", "402200" + fromPoint, Telegram{Type: 0x22}},
		{"Msg_Status_Report_Completed", "402600" + fromPoint, Telegram{Type: 0x26}},
		{"Msg_Initialisation_Completed", "402300" + fromPoint, Telegram{Type: 0x23}},
		{"Cd_Close_PDI", "402700" + toPoint + "01", Telegram{Type: 0x27, Reason: ProtocolError}},
		{"Cd_Close_PDI", "402700" + toPoint + "02", Telegram{Type: 0x27, Reason: FormalTelegramError}},
		{"Cd_Close_PDI", "402700" + toPoint + "03", Telegram{Type: 0x27, Reason: ContentTelegramError}},
		{"Cd_Close_PDI", "402700" + toPoint + "04", Telegram{Type: 0x27, Reason: NormalClose}},
		{"Cd_Close_PDI", "402700" + toPoint + "05", Telegram{Type: 0x27, Reason: OtherVersionRequired}},
		{"Cd_Close_PDI", "402700" + toPoint + "06", Telegram{Type: 0x27, Reason: Timeout}},
		{"Cd_Close_PDI", "402700" + toPoint + "07", Telegram{Type: 0x27, Reason: ChecksumMismatch}},
		{"Cd_Release_PDI_for_Maintenance", "402800" + toPoint, Telegram{Type: 0x28}},
		{"Msg_PDI_Available", "402900" + fromPoint, Telegram{Type: 0x29}},
		{"Msg_PDI_Not_Available", "402a00" + fromPoint, Telegram{Type: 0x2a}},
		{"Msg_Reset_PDI", "402b00" + fromPoint + "02", Telegram{Type: 0x2b, Reason: FormalTelegramError}},
		{"Msg_PDI_Version_Check", "402500" + fromPoint + "010100", Telegram{Type: 0x25, Version: 1}},
		{"Msg_PDI_Version_Check", "402500" + fromPoint + "020110a0a1a2a3a4a5a6a7a8a9aaabacadaeaf", Telegram{Type: 0x25, Version: 1, Match: true, Checksum: string(unhex("a0a1a2a3a4a5a6a7a8a9aaabacadaeaf"))}},
		{"Cd_Move_Point", "400100" + toPoint + "01", Telegram{Type: 0x01, Side: abi.Right}},
		{"Cd_Move_Point", "400100" + toPoint + "02", Telegram{Type: 0x01, Side: abi.Left}},
		{"Msg_Point_Position", "400b00" + fromPoint + "0103", Telegram{Type: 0x0b, Report: position(abi.PositionRight, abi.NotDegraded)}},
		{"Msg_Point_Position", "400b00" + fromPoint + "02ff", Telegram{Type: 0x0b, Report: position(abi.PositionLeft, abi.DegradedNotApplicable)}},
		{"Msg_Point_Position", "400b00" + fromPoint + "0301", Telegram{Type: 0x0b, Report: position(abi.NoEndPosition, abi.DegradedRight)}},
		{"Msg_Point_Position", "400b00" + fromPoint + "0402", Telegram{Type: 0x0b, Report: position(abi.UnintendedPosition, abi.DegradedLeft)}},
		{"Msg_Movement_Failed", "400c00" + fromPoint, Telegram{Type: 0x0c, Report: abi.Report{Kind: abi.ReportMovementFailed}}},
		{"Msg_Ability_To_Move_Point", "400d00" + fromPoint + "01", Telegram{Type: 0x0d, Report: abi.Report{Kind: abi.ReportAbility, Able: true}}},
		{"Msg_Ability_To_Move_Point", "400d00" + fromPoint + "02", Telegram{Type: 0x0d, Report: abi.Report{Kind: abi.ReportAbility}}},
	} {
		want := v.want
		if want.Sender, want.Receiver = mustID("EIL"), mustID("W1"); strings.Contains(v.hex, fromPoint) {
			want.Sender, want.Receiver = want.Receiver, want.Sender
		}
		if got, fault := Decode(unhex(v.hex)); got != want || fault != NoFault || got.Type.String() != v.name {
			t.Errorf("%s decodes as %v (%v), want %s %v", v.hex, got, fault, v.name, want)
		}
		if got := hex.EncodeToString(want.Append(nil)); got != v.hex {
			t.Errorf("%v encodes as %s, want %s", want, got, v.hex)
		}
	}
}

func TestTelegramsThatAreNotOfBaseline4(t *testing.T) {
	for source, telegram := range map[string]string{
		"ctiedt/rasta-rs at 7664b38, without the degraded position":     "400b00" + fromPoint + "01",
		"Railway-CCS/rasta-protocol at aed9d83, with a big-endian type": "400001" + toPoint + "01",
	} {
		if got, fault := Decode(unhex(telegram)); fault == NoFault || fault.Reason() != FormalTelegramError {
			t.Errorf("the telegram of %s decodes as %v (%v)", source, got, fault)
		}
	}
}

const addresses = "EIL_________________W1__________________"

// Other stacks have had this fault and the next.
func TestMessageTypeIsLittleEndian(t *testing.T) {
	check := Telegram{Type: CdPDIVersionCheck, Sender: mustID("EIL"), Receiver: mustID("W1"), Version: 1}
	if got := string(check.Append(nil)); got != "\x40\x24\x00"+addresses+"\x01" {
		t.Errorf("encoded as %q", got)
	}
	if _, fault := Decode([]byte("\x40\x00\x24" + addresses + "\x01")); fault != DeviatingMessageType {
		t.Errorf("a big-endian type gives %v", fault)
	}
}

func TestTelegramsOf43BytesAreNotMissed(t *testing.T) {
	for _, code := range []byte{0x0C, 0x21, 0x22, 0x23, 0x26, 0x28, 0x29, 0x2A} {
		if got, fault := Decode(append([]byte{0x40, code, 0}, addresses...)); fault != NoFault || got.Type != Type(code) {
			t.Errorf("type %#x decodes as %v (%v)", code, got, fault)
		}
	}
}

func TestParseID(t *testing.T) {
	if id := mustID("Wü_1"); string(id[:]) != "W\xfc_1________________" || id.String() != "Wü_1" {
		t.Errorf("got %q", id[:])
	}
	for _, name := range []string{"", "__", strings.Repeat("x", 21), "W€", "W\n1", "W\xff"} {
		if _, err := ParseID(name); err == nil {
			t.Errorf("%q is accepted", name)
		}
	}
}

// FuzzDecode holds that a telegram is accepted only in its one encoding, and that
// nothing but the exact command moves the point.
func FuzzDecode(f *testing.F) {
	for t, kind := range kinds {
		f.Add(append(append([]byte{0x40, byte(t), 0}, addresses...), bytes.Repeat([]byte{1}, kind.payload)...))
	}
	f.Add([]byte("\x40\x25\x00" + addresses + "\x02\x01\x02ab"))
	f.Add(command(CdMovePoint, 2))
	f.Fuzz(func(t *testing.T, message []byte) {
		telegram, fault := Decode(message)
		if fault == NoFault && !bytes.Equal(telegram.Append(nil), message) {
			t.Fatalf("%x decodes as %v, which is %x", message, telegram, telegram.Append(nil))
		}
		s := &Secondary{Config: testConfig, state: Established}
		r := s.Receive(message)
		if move := bytes.Equal(message, command(CdMovePoint, 1)) || bytes.Equal(message, command(CdMovePoint, 2)); move != (r.Signal == SignalMove) {
			t.Fatalf("%x gives signal %v", message, r.Signal)
		}
		if fault != NoFault && r.Reply.Type != MsgResetPDI {
			t.Fatalf("%x (%v) is answered with %v", message, fault, r.Reply)
		}
	})
}
