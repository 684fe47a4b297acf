package interlocking_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/signing"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// newSite has a Tmax that a loaded machine keeps.
func newSite(t *testing.T) *site.Site {
	s := sitetest.New(t, site.Options{})
	sitetest.Edit(t, s, "  role: server\n", "  role: server\n  t_max: 10s\n")
	return s
}

// run gives the commands on standard input, and returns the trace.
func run(t *testing.T, flags interlocking.Flags, console interlocking.Console, commands string) (string, error) {
	var out bytes.Buffer
	console.In, console.Out, console.Timeout = strings.NewReader(commands), &out, 2*time.Minute
	err := console.Run(sitetest.Context(t), must(flags.Settings()))
	return out.String(), err
}

func requireInOrder(t *testing.T, trace string, parts ...string) {
	t.Helper()
	rest := trace
	for _, part := range parts {
		var found bool
		if _, rest, found = strings.Cut(rest, part); !found {
			t.Fatalf("%q is missing or out of order:\n%s", part, trace)
		}
	}
}

func TestScriptAgainstAPoint(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	sitetest.Point(t, s)
	trace, err := run(t, interlocking.Flags{Config: s.Config()}, interlocking.Console{}, `
		expect right; move left   # a comment
		cut 1; move right; restore 1; cut 2; move left; restore 2
		raw 30; expect impermissible; reset
		command right; expect right; expect able
		close; open; expect established; release; move left
		status; quit; move right`)
	check(t, err)
	requireInOrder(t, trace,
		"Cd_PDI_Version_Check(version 1)", "Cd_Initialisation_Request", "Msg_Start_Initialisation", "Msg_Point_Position(right, not-applicable)",
		"Msg_Initialisation_Completed", "Cd_Move_Point(left)", "Msg_Point_Position(no-end", "Msg_Point_Position(left",
		"Msg_Reset_PDI(protocol error)", "Cd_Close_PDI(normal close)", "Cd_Release_PDI_for_Maintenance", "Msg_PDI_Available",
		"position left, PDI ESTABLISHED", "quit\n", "Cd_Close_PDI(normal close)", "disconnected: user request")
}

func TestFailuresEndAScript(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	sitetest.Edit(t, s, "max_operation_time: 6s", "max_operation_time: 100ms")
	sitetest.Point(t, s).Track().SetObstructed(true)
	config := s.Config()
	for _, c := range []struct {
		flags          interlocking.Flags
		commands, want string
		exit           int
	}{
		{interlocking.Flags{Config: config}, "status\nmove left\nstatus", "standard input:2: move left: waiting for position left: the point reports that the movement failed", 1},
		{interlocking.Flags{Config: config}, "open", "cannot open the PDI while the PDI is ESTABLISHED", 1},
		{interlocking.Flags{Config: config}, "\nmove up", `standard input:2: move: "up" is not one of: left, right`, 2},
		{interlocking.Flags{Config: config, Versions: []uint{3, 2}}, "", "version mismatch: the point has PDI version 1, not 2", 1},
		{interlocking.Flags{Config: config, Checksum: "00"}, "", "checksum mismatch", 1},
		{interlocking.Flags{Config: config, Operational: "W9"}, "", "formal telegram error: unknown sender or receiver", 1},
	} {
		if _, err := run(t, c.flags, interlocking.Console{}, c.commands); cli.ExitCode(err) != c.exit || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q and exit code %d", err, c.want, c.exit)
		}
	}
}

func TestSafetyItemGivesTheChecksum(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	payload := []byte("point: {redrive: true}\nrasta: {safety_code: 16}")
	var checksums []string
	for name, data := range map[string][]byte{"safety.yaml": payload, "safety.tar": sitetest.Pack(t, s, signing.Safety, "1.0.0", payload)} {
		path := filepath.Join(s.Dir, name)
		check(t, os.WriteFile(path, data, 0o600))
		settings := must(interlocking.Flags{Config: s.Config(), Safety: path}.Settings())
		if checksums = append(checksums, settings.PDI.Checksum); settings.RaSTA.SafetyCode != 16 || settings.PDI.AnyChecksum {
			t.Errorf("%s gives %+v", name, settings)
		}
	}
	if own := must(interlocking.Flags{Config: s.Config()}.Settings()).PDI.Checksum; checksums[0] != checksums[1] || checksums[0] == own {
		t.Errorf("the item gives %x, and point.yaml %x", checksums, own)
	}
}

func TestJSONAndPcap(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	sitetest.Point(t, s)
	flags, path := interlocking.Flags{Config: s.Config(), Versions: []uint{2, 1}, Checksum: "any"}, filepath.Join(s.Dir, "run.pcap")
	trace, err := run(t, flags, interlocking.Console{JSON: true, Frames: true, Pcap: path}, "move left")
	check(t, err)
	requireInOrder(t, trace, "Cd_Close_PDI(other version required)", `"type":"Msg_Point_Position","position":"left","degraded":"not-applicable"`)

	capture := must(pcapgo.NewReader(bytes.NewReader(must(os.ReadFile(path)))))
	codec := must(flags.Settings()).RaSTA.Codec
	for line := range strings.Lines(trace) {
		var record struct{ Event, Type string }
		if check(t, json.Unmarshal([]byte(line), &record)); record.Event != "frame" {
			continue
		}
		data, _, err := capture.ReadPacketData()
		check(t, err)
		udp := gopacket.NewPacket(data, layers.LayerTypeIPv4, gopacket.Default).TransportLayer().(*layers.UDP)
		pdu := must(codec.Decode(udp.Payload))
		if toPoint := int(udp.DstPort) < int(udp.SrcPort); pdu.Type.String() != record.Type || toPoint != (pdu.Receiver == 0x61) {
			t.Fatalf("%s is captured as %+v from port %d", line, pdu, udp.SrcPort)
		}
	}
	if _, _, err := capture.ReadPacketData(); !errors.Is(err, io.EOF) || !strings.Contains(trace, rasta.DiscReq.String()) {
		t.Errorf("the capture and the trace do not end together: %v", err)
	}
}

func TestOverTLS(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	ca, file := must(pki.NewCA("railway")), func(name string) string { return filepath.Join(s.Dir, name) }
	check(t, pki.WriteCertificates(file("ca.crt"), ca.Certificate()))
	for _, name := range []string{"w1", "eil"} {
		identity := must(ca.Issue(pki.Application{Name: name, URI: "urn:" + name, Hosts: []string{"127.0.0.1"}}))
		check(t, pki.Write(identity, file(name+".crt"), file(name+".key")))
	}
	sitetest.Edit(t, s, "transport: udp", "transport: tls\n  tls: {certificate: w1.crt, key: w1.key, ca: ca.crt}")
	sitetest.Point(t, s)
	flags := interlocking.Flags{Config: s.Config()}
	flags.TLS.Certificate, flags.TLS.Key = file("eil.crt"), file("eil.key")
	trace, err := run(t, flags, interlocking.Console{KeyLog: file("keys.log")}, "move left")
	check(t, err)
	requireInOrder(t, trace, "Msg_Point_Position(left")
	requireInOrder(t, string(must(os.ReadFile(file("keys.log")))), "CLIENT_TRAFFIC_SECRET_0 ")
}

func TestAPersonsSlipsDoNotEndTheSession(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	lines := []string{"\x1b[2J", "wait 1h", "wait 1h"}
	var out bytes.Buffer
	session := interlocking.Session{Interlocking: sitetest.Interlocking(t, s, interlocking.Options{}), Trace: &interlocking.Trace{Out: &out}}
	check(t, session.Converse(sitetest.Context(t), func() (line string, err error) {
		if len(lines) == 0 {
			return "", io.EOF
		}
		line, lines = lines[0], lines[1:]
		return line, nil
	}))
	requireInOrder(t, out.String(), `unknown command "\x1b[2j"`, "wait 1h", "wait 1h")
}

func TestCaptureReplacesOnlyACapture(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	for range 2 {
		check(t, must(interlocking.NewCapture(path)).Close())
	}
	check(t, os.WriteFile(path, []byte("a key"), 0o600))
	if _, err := interlocking.NewCapture(path); err == nil || string(must(os.ReadFile(path))) != "a key" {
		t.Errorf("the file was replaced: %v", err)
	}
}
