package rasta

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"
)

type hexBytes []byte

func (h *hexBytes) UnmarshalText(text []byte) (err error) {
	*h, err = hex.DecodeString(string(text))
	return err
}

type hexWord uint32

func (w *hexWord) UnmarshalText(text []byte) error {
	v, err := strconv.ParseUint(string(text), 0, 32)
	*w = hexWord(v)
	return err
}

type codecVector struct {
	SafetyCode int    `json:"safety_code_bytes"`
	CheckCode  string `json:"check_code_option"`
	IV         string
}

type pduFields struct {
	Type                              Type
	Receiver, Sender, SN, CS, TS, CTS uint32
	Reason                            Reason
	Detail                            uint16
	Messages                          []hexBytes
}

type pduVector struct {
	codecVector
	Hex    hexBytes
	Fields pduFields
}

type frameVector struct {
	codecVector
	Hex     hexBytes
	Sender  string
	Dropped bool `json:"dropped_in_transit"`
	Fields  struct {
		Sequence uint32
		PDU      pduFields `json:"safety_pdu"`
	}
}

// vectors is bytes that other implementations have produced.
type vectors struct {
	Words    map[string]struct{ A, B, C, D hexWord } `json:"md4_initial_values"`
	PDUs     []pduVector                             `json:"safety_pdus"`
	Standard []pduVector                             `json:"standard_examples"`
	Frames   []frameVector                           `json:"redundancy_pdus"`
	MD4      []struct {
		IV            string
		Input, Digest hexBytes
	}
	CRC []struct {
		Option string
		Input  hexBytes
		Value  hexWord `json:"crc_value"`
	}
	Captures []struct {
		Name       string
		Parameters codecVector
		Frames     []frameVector `json:"channel_0_frames"`
	}
}

func loadVectors(t *testing.T) (v vectors) {
	data, err := os.ReadFile("../../../shared/vectors/rasta.json")
	if os.IsNotExist(err) {
		t.Skip("the vectors of other implementations are not beside the checkout")
	}
	equal(t, "read", err, nil)
	equal(t, "decode", json.Unmarshal(data, &v), nil)
	if min(len(v.PDUs), len(v.Standard), len(v.Frames), len(v.MD4), len(v.CRC), len(v.Captures)) == 0 {
		t.Fatal("a kind of vector is missing")
	}
	return v
}

func (v vectors) codec(c codecVector) Codec {
	w := v.Words[c.IV]
	return Codec{c.SafetyCode, [4]uint32{uint32(w.A), uint32(w.B), uint32(w.C), uint32(w.D)}, CheckCode((c.CheckCode + "a")[0] - 'a')}
}

func checkFrame(t *testing.T, c Codec, frame []byte, sequence uint32, want pduFields) {
	t.Helper()
	p, err := c.Decode(frame)
	equal(t, hex.EncodeToString(frame), err, nil)
	equal(t, "header", [8]uint32{p.Sequence, uint32(p.Type), p.Receiver, p.Sender, p.SN, p.CS, p.TS, p.CTS},
		[8]uint32{sequence, uint32(want.Type), want.Receiver, want.Sender, want.SN, want.CS, want.TS, want.CTS})
	if p.Type == DiscReq {
		reason, detail := p.Disconnection()
		equal(t, "cause", Cause{Reason: reason, Detail: detail}, Cause{Reason: want.Reason, Detail: want.Detail})
	}
	same := func(a []byte, b hexBytes) bool { return bytes.Equal(a, b) }
	equal(t, "same messages", slices.EqualFunc(slices.Collect(p.Messages()), want.Messages, same), true)
	equal(t, "encoded", hex.EncodeToString(c.Append(nil, p)), hex.EncodeToString(frame))
}

func TestCodecVectors(t *testing.T) {
	v := loadVectors(t)
	for _, m := range v.MD4 {
		equal(t, "MD4", md4(v.codec(codecVector{IV: m.IV}).MD4, m.Input), [16]byte(m.Digest))
	}
	for _, c := range v.CRC {
		code := v.codec(codecVector{CheckCode: c.Option}).CheckCode.sum(c.Input)
		equal(t, "CRC "+c.Option, hexWord(le.Uint32(code[:])), c.Value)
	}
	for _, p := range slices.Concat(v.PDUs, v.Standard) {
		frame := slices.Concat(le.AppendUint64(nil, uint64(redundancyHeader+len(p.Hex))), p.Hex)
		checkFrame(t, v.codec(p.codecVector), frame, 0, p.Fields)
	}
	for _, f := range v.Frames {
		checkFrame(t, v.codec(f.codecVector), f.Hex, f.Fields.Sequence, f.Fields.PDU)
	}
	for _, capture := range v.Captures {
		for _, f := range capture.Frames {
			checkFrame(t, v.codec(capture.Parameters), f.Hex, f.Fields.Sequence, f.Fields.PDU)
		}
	}
}

// TestCapturedConversations takes the place of each end, up to the first idle
// heartbeat, whose timing is a stack's own. The machine must send the very same bytes.
func TestCapturedConversations(t *testing.T) {
	v := loadVectors(t)
	for _, capture := range v.Captures {
		for _, config := range []Config{serverConfig(), serverConfig().Mirror()} {
			if capture.Name == "librasta_server" && config.Role == Server {
				continue // its ConnResp wrongly has CTS 0
			}
			t.Run(capture.Name+" "+config.Role.String(), func(t *testing.T) {
				config.Codec = v.codec(capture.Parameters)
				replay(t, config, capture.Frames)
			})
		}
	}
}

func replay(t *testing.T, config Config, frames []frameVector) {
	var own []frameVector
	for _, f := range frames {
		if f.Sender == config.Role.String() {
			own = append(own, f)
		}
	}
	first := own[0].Fields.PDU
	e := newEnd(t, config, first.SN, first.TS)
	e.Open(0)
	compared := 0
	for _, f := range frames {
		if compared == len(own) {
			return
		}
		next := own[compared].Fields.PDU
		now := time.Duration(next.TS-first.TS) * ms
		switch {
		case now >= config.Th || next.Type == DiscReq:
			equal(t, "compared at least the set-up and a message", compared >= 2, true)
			return
		case f.Sender != config.Role.String():
			e.Receive(now, 0, f.Hex)
			e.settle(now)
		default:
			if next.Type == Data {
				e.send(now, string(next.Messages[0]))
			}
			equal(t, next.Type.String(), hex.EncodeToString(e.frames[compared]), hex.EncodeToString(f.Hex))
			compared++
		}
	}
}

func TestCheckValues(t *testing.T) {
	for option, want := range map[CheckCode]uint32{CheckB: 0x0E7C650A, CheckC: 0xE3069283, CheckD: 0x2189, CheckE: 0xBB3D} {
		code := option.sum([]byte("123456789"))
		equal(t, option.String(), le.Uint32(code[:]), want)
	}
}
