package rasta

import (
	"encoding/hex"
	"slices"
	"testing"
	"time"
)

// The bytes in this file were produced by two other stacks: SBB's
// (SchweizerischeBundesbahnen/sbb-rasta-stack at 81f2a8f) and librasta (eulynx-live/librasta
// at c42995d). Where a case names neither, both gave the same bytes.

// moveRight is the message that they were given to carry.
const moveRight = "40010045494c5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f57315f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f5f01"

// Initial values of MD4.
var (
	standardWords = [4]uint32{0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476}
	customWords   = [4]uint32{0xafb16782, 0x304c59de, 0x98badcfe, 0x10325476}
)

func unhex(t *testing.T, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(text)
	equal(t, text, err, nil)
	return data
}

// checkFrame decodes a frame and encodes it again. The stacks were given the same header for each.
func checkFrame(t *testing.T, c Codec, frame []byte, sequence uint32, kind Type, messages []string) {
	t.Helper()
	p, err := c.Decode(frame)
	equal(t, hex.EncodeToString(frame), err, nil)
	want := [8]uint32{sequence, uint32(kind), 0x61, 0x60, 0x01020304, 0x11121314, 0x21222324, 0x31323334}
	if kind == ConnReq {
		want[5], want[7] = 0, 0 // it has nothing to confirm
	}
	equal(t, "header", [8]uint32{p.Sequence, uint32(p.Type), p.Receiver, p.Sender, p.SN, p.CS, p.TS, p.CTS}, want)
	if kind == DiscReq {
		reason, detail := p.Disconnection()
		equal(t, "cause", Cause{Reason: reason, Detail: detail}, Cause{Reason: 4, Detail: 0x1234})
	}
	var carried []string
	for message := range p.Messages() {
		carried = append(carried, hex.EncodeToString(message))
	}
	equalLists(t, "messages", carried, messages)
	equal(t, "encoded", hex.EncodeToString(c.Append(nil, p)), hex.EncodeToString(frame))
}

func TestCodecVectors(t *testing.T) {
	for _, v := range []struct {
		kind       Type
		safetyCode int
		words      [4]uint32
		messages   []string
		pdu        string
	}{
		{ConnReq, 8, standardWords, nil, "32003818610000006000000004030201000000002423222100000000303330331400000000000000000078eb1b1ca51ce521"},
		{ConnResp, 8, standardWords, nil, "320039186100000060000000040302011413121124232221343332313033303314000000000000000000449833e3a883a449"},
		{RetrReq, 8, standardWords, nil, "240044186100000060000000040302011413121124232221343332314b9aad21b1a1aef2"},
		{RetrResp, 8, standardWords, nil, "240045186100000060000000040302011413121124232221343332318143b49c1b1ecf17"},
		{DiscReq, 8, standardWords, nil, "280048186100000060000000040302011413121124232221343332313412040093c4487b69fbd876"},
		{Data, 8, standardWords, []string{moveRight}, "520060186100000060000000040302011413121124232221343332312c00" + moveRight + "06e983cf2afb26cd"},
		{RetrData, 8, standardWords, []string{moveRight}, "520061186100000060000000040302011413121124232221343332312c00" + moveRight + "b1b5605e294c75f3"},
		{Data, 8, standardWords, []string{moveRight, "616263"}, "570060186100000060000000040302011413121124232221343332312c00" + moveRight + "0300616263602a99c5f604e6a2"}, // librasta only
		{Heartbeat, 0, standardWords, nil, "1c004c18610000006000000004030201141312112423222134333231"},
		{Heartbeat, 16, standardWords, nil, "2c004c18610000006000000004030201141312112423222134333231e921e8d3a97d9b8539bffc0f9d45c4d2"},
		{Heartbeat, 8, customWords, nil, "24004c186100000060000000040302011413121124232221343332315761702fee70358a"},
		{Heartbeat, 16, customWords, nil, "2c004c186100000060000000040302011413121124232221343332310147809311511e850fb665eecb03a200"},
	} {
		pdu := unhex(t, v.pdu)
		frame := slices.Concat(le.AppendUint64(nil, uint64(redundancyHeader+len(pdu))), pdu)
		checkFrame(t, Codec{v.safetyCode, v.words, CheckA}, frame, 0, v.kind, v.messages)
	}
	for option, frame := range map[CheckCode]string{
		CheckA: "2c0000000d0c0b0a24004c18610000006000000004030201141312112423222134333231ecfe6d7f8d33ce79",
		CheckB: "300000000d0c0b0a24004c18610000006000000004030201141312112423222134333231ecfe6d7f8d33ce794487258a",
		CheckC: "300000000d0c0b0a24004c18610000006000000004030201141312112423222134333231ecfe6d7f8d33ce79c7e78914",
		CheckD: "2e0000000d0c0b0a24004c18610000006000000004030201141312112423222134333231ecfe6d7f8d33ce79c7f8",
		CheckE: "2e0000000d0c0b0a24004c18610000006000000004030201141312112423222134333231ecfe6d7f8d33ce79284d",
	} {
		checkFrame(t, Codec{8, standardWords, option}, unhex(t, frame), 0x0a0b0c0d, Heartbeat, nil)
	}
}

// The input is the bytes 0, 1, 2 and so on, in lengths at which the padding changes.
func TestMD4WithOtherInitialValues(t *testing.T) {
	for length, want := range map[int]string{
		55:  "fa2f6180bb860f52ba5713e8b460d80c",
		56:  "43461dab45be0f104a789cc6e293e6ca",
		64:  "073c782ec460384c94ae03b057e136dc",
		120: "072fe936e3961725a43a4602b240fe5d",
	} {
		input := make([]byte, length)
		for i := range input {
			input[i] = byte(i)
		}
		digest := md4([4]uint32{0x01234567, 0x89abcdef, 0xdeadbeef, 0x0badf00d}, input)
		equal(t, "MD4", hex.EncodeToString(digest[:]), want)
	}
}

// captured is a frame on the first channel.
type captured struct {
	sender Role
	frame  string
}

// TestCapturedConversations takes the place of each end. The machine must send the very same bytes.
// The captures end before the first idle heartbeat, whose timing is a stack's own.
func TestCapturedConversations(t *testing.T) {
	for _, capture := range []struct {
		name   string
		words  [4]uint32
		roles  []Role
		frames []captured
	}{
		{"librasta calls SBB's stack", customWords, []Role{Client, Server}, []captured{
			{Client, "3a00000000000000320038186100000060000000e80300000000000016510900000000003033303314000000000000000000a12b78f2aebeb520"},
			{Server, "3a0000000000000032003918600000006100000088130000e8030000165109001651090030333033140000000000000000007d603a61e8b5c3d4"},
			{Client, "2c0000000100000024004c186100000060000000e9030000881300001751090016510900a11a6745df211908"},
			{Client, "5a00000002000000520060186100000060000000ea0300008813000021510900165109002c00" + moveRight + "30f360ee0e41cb68"},
			{Server, "5a0000000100000052006018600000006100000089130000ea03000021510900215109002c00" + moveRight + "146545c9ad267579"},
		}},
		{"SBB's stack at both ends, with sequence numbers that pass 2^32", standardWords, []Role{Client, Server}, []captured{
			{Client, "3a00000000000000320038186100000060000000fdffffff00000000725b090000000000303330331400000000000000000091f49a53d6e2e359"},
			{Server, "3a00000000000000320039186000000061000000fefffffffdffffff735b0900725b0900303330331400000000000000000030064a68d8f5c121"},
			{Client, "2c0000000100000024004c186100000060000000fefffffffeffffff735b0900735b0900c94c1035bd7f5505"},
			{Client, "5a00000002000000520060186100000060000000fffffffffeffffff735b0900735b09002c00" + moveRight + "efe33ac141c05525"},
			{Server, "5a00000001000000520060186000000061000000ffffffffffffffff735b0900735b09002c00" + moveRight + "7b7661401b2da88f"},
			{Client, "5a0000000300000052006018610000006000000000000000ffffffff735b0900735b09002c00" + moveRight + "51b670fb585b5730"},
			{Server, "5a000000020000005200601860000000610000000000000000000000735b0900735b09002c00" + moveRight + "ac3be19d1beb3362"},
		}},
		{"SBB's stack calls librasta, whose ConnResp wrongly has CTS 0", standardWords, []Role{Client}, []captured{
			{Client, "3a00000000000000320038186100000060000000e803000000000000696309000000000030333033140000000000000000009b04485050879be3"},
			{Server, "3a0000000000000032003918600000006100000088130000e803000069630900000000003033303314000000000000000000fff022d3522ce19f"},
			{Client, "2c0000000100000024004c186100000060000000e9030000881300006a6309006963090066ff902d807eec5f"},
			{Client, "5a00000002000000520060186100000060000000ea030000881300006a630900696309002c00" + moveRight + "3bf3d3933b0adc3e"},
		}},
	} {
		for _, role := range capture.roles {
			t.Run(capture.name+", as "+role.String(), func(t *testing.T) {
				config := serverConfig()
				if role == Client {
					config = config.Mirror()
				}
				config.Codec = Codec{8, capture.words, CheckA}
				replay(t, config, capture.frames)
			})
		}
	}
}

func replay(t *testing.T, config Config, frames []captured) {
	var own []PDU
	for _, f := range frames {
		p, err := config.Decode(unhex(t, f.frame))
		equal(t, f.frame, err, nil)
		if f.sender == config.Role {
			own = append(own, p)
		}
	}
	first := own[0]
	e := newEnd(t, config, first.SN, first.TS)
	e.Open(0)
	compared := 0
	for _, f := range frames {
		if compared == len(own) {
			return
		}
		next := own[compared]
		now := time.Duration(next.TS-first.TS) * ms
		if f.sender != config.Role {
			e.Receive(now, 0, unhex(t, f.frame))
			e.settle(now)
			continue
		}
		if next.Type == Data {
			e.send(now, string(unhex(t, moveRight)))
		}
		equal(t, next.Type.String(), hex.EncodeToString(e.frames[compared]), f.frame)
		compared++
	}
}

func TestCheckValues(t *testing.T) {
	for option, want := range map[CheckCode]uint32{CheckB: 0x0E7C650A, CheckC: 0xE3069283, CheckD: 0x2189, CheckE: 0xBB3D} {
		code := option.sum([]byte("123456789"))
		equal(t, option.String(), le.Uint32(code[:]), want)
	}
}
