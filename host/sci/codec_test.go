package sci

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"strings"
	"testing"

	"example.org/pointhost/abi"
)

type vector struct {
	Name, Hex string
	Fields    struct {
		Sender, Receiver, Position, Degraded, Ability, Reason, Result, Checksum string
		Type                                                                    Type  `json:"message_type"`
		Version                                                                 uint8 `json:"pdi_version"`
	}
}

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

func (v vector) telegram() Telegram {
	f := v.Fields
	t := Telegram{
		Type: f.Type, Sender: mustID(f.Sender), Receiver: mustID(f.Receiver),
		Version: f.Version, Match: f.Result == "match", Checksum: string(unhex(f.Checksum)),
		Reason: map[string]Reason{
			"protocol_error": ProtocolError, "formal_telegram_error": FormalTelegramError, "content_telegram_error": ContentTelegramError,
			"normal_close": NormalClose, "other_version_required": OtherVersionRequired, "timeout": Timeout, "checksum_mismatch": ChecksumMismatch,
		}[f.Reason],
	}
	switch v.Name {
	case "Cd_Move_Point":
		t.Side = map[string]abi.Side{"left": abi.Left, "right": abi.Right}[f.Position]
	case "Msg_Point_Position":
		t.Report.Kind = abi.ReportPosition
		t.Report.Position = map[string]abi.Position{
			"left": abi.PositionLeft, "right": abi.PositionRight, "no_end_position": abi.NoEndPosition, "unintended_position": abi.UnintendedPosition,
		}[f.Position]
		t.Report.Degraded = map[string]abi.Degraded{
			"degraded_left": abi.DegradedLeft, "degraded_right": abi.DegradedRight, "not_degraded": abi.NotDegraded, "not_applicable": abi.DegradedNotApplicable,
		}[f.Degraded]
	case "Msg_Ability_To_Move_Point":
		t.Report = abi.Report{Kind: abi.ReportAbility, Able: f.Ability == "able"}
	case "Msg_Movement_Failed":
		t.Report.Kind = abi.ReportMovementFailed
	}
	return t
}

func TestVectors(t *testing.T) {
	data, err := os.ReadFile("../../../shared/vectors/sci.json")
	if os.IsNotExist(err) {
		t.Skip("the vectors of other implementations are not beside the checkout")
	}
	var file struct {
		Telegrams []vector
		Foreign   []vector `json:"not_baseline_4"`
	}
	if err := json.Unmarshal(data, &file); err != nil || len(file.Telegrams) == 0 || len(file.Foreign) == 0 {
		t.Fatalf("no vectors: %v", err)
	}
	for _, v := range file.Telegrams {
		want := v.telegram()
		if got, fault := Decode(unhex(v.Hex)); got != want || fault != NoFault || got.Type.String() != v.Name {
			t.Errorf("%s decodes as %v (%v), want %s %v", v.Hex, got, fault, v.Name, want)
		}
		if got := hex.EncodeToString(want.Append(nil)); got != v.Hex {
			t.Errorf("%v encodes as %s, want %s", want, got, v.Hex)
		}
	}
	for _, v := range file.Foreign {
		if got, fault := Decode(unhex(v.Hex)); fault.Reason() != FormalTelegramError || fault == NoFault {
			t.Errorf("%s is not of Baseline 4, but decodes as %v (%v)", v.Hex, got, fault)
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
