package interlocking_test

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/host/rasta"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/sci"
)

// mock is a point that lies on the right and moves at once. Its fields make it wrong.
type mock struct {
	// edit replaces what it sends in answer to a telegram.
	edit func(m *mock, heard sci.Telegram, answer [][]byte) [][]byte
	link func(*rasta.Config)
	// otherPort makes it answer from another port than it listens on.
	otherPort bool

	pdi      sci.Secondary
	position abi.Position
	// freeze stops its RaSTA without a word.
	freeze func()
}

func (m *mock) report(r abi.Report) []byte { return m.pdi.Config.Message(r).Append(nil) }

func (m *mock) at(position abi.Position) []byte {
	return m.report(abi.Report{Kind: abi.ReportPosition, Position: position, Degraded: abi.DegradedNotApplicable})
}

func (m *mock) answer(message []byte) (answer [][]byte) {
	r := m.pdi.Receive(message)
	if r.Reply.Type != 0 {
		answer = append(answer, r.Reply.Append(nil))
	}
	if r.Signal == sci.SignalReportStatus {
		answer = append(answer, m.at(m.position), m.pdi.StatusReported().Reply.Append(nil))
	} else if r.Signal == sci.SignalMove && r.Side.Position() != m.position {
		m.position = r.Side.Position()
		answer = append(answer, m.at(abi.NoEndPosition), m.at(m.position))
	}
	if heard, _ := sci.Decode(message); m.edit != nil {
		return m.edit(m, heard, answer)
	}
	return answer
}

type datagrams struct {
	*net.UDPConn
	to netip.AddrPort
}

func (d datagrams) Transmit(frame []byte) { _, _ = d.WriteToUDPAddrPort(frame, d.to) }

func (m *mock) serve(ctx context.Context, config rasta.Config, in *net.UDPConn, out datagrams) {
	ctx, m.freeze = context.WithCancel(ctx)
	machine, start, buffer := must(rasta.NewMachine(config, out)), time.Now(), make([]byte, rasta.MaxFrame)
	machine.Open(0)
	m.pdi.Ready()
	for ctx.Err() == nil {
		_ = in.SetReadDeadline(time.Now().Add(10 * time.Millisecond))
		if size, err := in.Read(buffer); err == nil {
			machine.Receive(time.Since(start), 0, buffer[:size])
		}
		for event := range machine.Events(time.Since(start)) {
			switch event.Kind {
			case rasta.Connected:
				m.pdi.Connected()
			case rasta.Received:
				for _, message := range m.answer(event.Message) {
					_ = machine.Send(time.Since(start), message)
				}
			case rasta.Disconnected, rasta.Failed:
				m.pdi.Disconnected()
			}
		}
	}
}

// against runs a script against the mock, on loopback.
func against(t *testing.T, m mock, script string, timeout time.Duration) (string, error) {
	bind := func() (*net.UDPConn, netip.AddrPort) {
		conn := must(net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
		t.Cleanup(func() { _ = conn.Close() })
		return conn, conn.LocalAddr().(*net.UDPAddr).AddrPort()
	}
	in, point := bind()
	own, local := bind()
	out := datagrams{in, local}
	if m.otherPort {
		out.UDPConn, _ = bind()
	}
	settings := must(interlocking.Flags{Local: []string{local.String()}, Remote: []string{point.String()}}.Settings())
	config := settings.RaSTA.Mirror()
	if m.link != nil {
		m.link(&config)
	}
	m.pdi.Config, m.position = settings.PDI.Config, abi.PositionRight
	go m.serve(t.Context(), config, in, out)

	var trace bytes.Buffer
	session := interlocking.Session{Trace: &interlocking.Trace{Out: &trace}, Timeout: timeout}
	session.Interlocking = must(interlocking.Start(settings, interlocking.Options{
		Diagnose: true, Observe: session.Trace.Event, Transport: must(transport.FromSockets(transport.Socket{Conn: own, Remote: point})),
	}))
	err := session.Run(t.Context(), must(interlocking.ParseLine(script)))
	session.Close()
	return trace.String(), err
}

// on returns a mock that changes its answer to one type of telegram.
func on(kind sci.Type, edit func(m *mock, answer [][]byte) [][]byte) mock {
	return mock{edit: func(m *mock, heard sci.Telegram, answer [][]byte) [][]byte {
		if heard.Type != kind {
			return answer
		}
		return edit(m, answer)
	}}
}

func TestScriptsAgainstWrongPoints(t *testing.T) {
	t.Parallel()
	onMove := func(edit func(m *mock, answer [][]byte) [][]byte) mock { return on(sci.CdMovePoint, edit) }
	garbled := func(change func(answer []byte)) mock {
		return on(sci.CdPDIVersionCheck, func(_ *mock, a [][]byte) [][]byte { change(a[0]); return a })
	}
	failure := abi.Report{Kind: abi.ReportMovementFailed}
	var (
		deaf     = onMove(func(*mock, [][]byte) [][]byte { return nil })
		babbling = onMove(func(_ *mock, a [][]byte) [][]byte { return append(a, []byte{0x30}) })
		frozen   = onMove(func(m *mock, a [][]byte) [][]byte { m.freeze(); return a })
		oneWay   = onMove(func(m *mock, a [][]byte) [][]byte {
			return a[:len(a)*map[abi.Position]int{abi.PositionLeft: 1}[m.position]]
		})
	)
	cases := []struct {
		point        mock
		script, want string // nothing is wanted of a script that must pass
	}{
		{mock{}, "command left move right move right close open move left", ""},
		{mock{}, "raw 30 wait 100ms status expect impermissible reset move left", ""},
		{mock{}, "cut 1 wait 2s restore 1 move left", ""},
		{mock{}, "drop move left", ""},
		{mock{}, "raw 30 wait 100ms raw 30 expect impermissible", ""},
		{babbling, "command left expect impermissible", ""},
		{frozen, "command left expect requested_no_scp", ""},
		{deaf, "command left command right expect right", ""},

		{deaf, "command left move right", "has not answered Cd_Move_Point"},
		{deaf, "command left expect right", "has not answered Cd_Move_Point"},
		{oneWay, "command left move right", "waiting for position right"},
		{mock{}, "raw 30", "the PDI became IMPERMISSIBLE: the point reset the PDI"},
		{mock{}, "cut 1 wait 2s", "RaSTA disconnected while the PDI was ESTABLISHED: timeout"},
		{babbling, "command left wait 200ms", "IMPERMISSIBLE: protocol error: deviating protocol type; wrong SCI protocol type: received 0x30"},
		{babbling, "command left wait 200ms quit", "IMPERMISSIBLE"},
		{frozen, "move left wait 2s", "RaSTA disconnected while the PDI was ESTABLISHED: timeout"},
		{frozen, "move left", "RaSTA disconnected"},
		{babbling, "command left wait 1s raw 30 expect impermissible", "before raw 30: breach of SCI-P: the PDI became IMPERMISSIBLE"},
		{babbling, "raw 30 expect impermissible reset command left wait 1s raw 30 expect impermissible", "before raw 30: breach"},
		{frozen, "move left wait 3s drop expect requested_no_scp", "before drop: breach of SCI-P: RaSTA disconnected"},
		{frozen, "move left wait 3s cut 1 expect requested_no_scp", "before cut 1: breach of SCI-P: RaSTA disconnected"},
		{on(sci.CdInitialisationRequest, func(_ *mock, a [][]byte) [][]byte { return [][]byte{a[0], a[2]} }), "status", "the status report had no Msg_Point_Position"},
		{on(sci.CdInitialisationRequest, func(m *mock, a [][]byte) [][]byte { return [][]byte{a[0], a[1], m.report(failure), a[2]} }), "status", "no part of a status report"},
		{onMove(func(_ *mock, a [][]byte) [][]byte { return append(a, a[1]) }), "move left", "Msg_Point_Position(left, not-applicable) was sent twice"},
		{onMove(func(m *mock, _ [][]byte) [][]byte { return [][]byte{m.report(failure), m.report(failure)} }), "command left expect failed", "Msg_Movement_Failed was sent twice"},
		{onMove(func(_ *mock, a [][]byte) [][]byte { a[1][44] = 1; return a }), "move left", "contradicts itself"},
		{on(sci.CdPDIVersionCheck, func(m *mock, a [][]byte) [][]byte { return [][]byte{m.at(m.position), a[0]} }), "status", "came while the PDI was WAITING_FOR_VERSION_CHECK"},

		{garbled(func(a []byte) { a[1], a[2] = a[2], a[1] }), "status", "wrong SCI byte order: received message type 0x2500"},
		{garbled(func(a []byte) { copy(a[5:23], bytes.Repeat([]byte{' '}, 18)) }), "status", `wrong padding of the SCI names: received "W1   `},
		{garbled(func(a []byte) { a[4] = '9' }), "status", `received sender "W9" and receiver "EIL", expected sender "W1"`},
		{mock{link: func(c *rasta.Config) { c.SafetyCode = 16 }}, "status", "wrong safety code length: received 16 bytes, expected 8 bytes"},
		{mock{link: func(c *rasta.Config) { c.SafetyCode = 0 }}, "status", "wrong safety code length: received 0 bytes, expected 8 bytes"},
		{mock{link: func(c *rasta.Config) { c.MD4[1]++ }}, "status", "with any length of the safety code"},
		{mock{link: func(c *rasta.Config) { c.Role, c.ID = rasta.Client, 7 }}, "status", "wrong RaSTA ID: received sender 0x7"},
		{mock{otherPort: true}, "status", "wrong source port on channel 1: received 127.0.0.1:"},
	}
	// The cases mostly wait, so they all run at once.
	results := make(chan string)
	for _, c := range cases {
		go func() {
			timeout := 4 * time.Second
			if c.want == "" {
				timeout = time.Minute
			}
			trace, err := against(t, c.point, c.script, timeout)
			if c.want == "" && err == nil || c.want != "" && cli.ExitCode(err) == 1 && strings.Contains(err.Error(), c.want) {
				results <- ""
			} else {
				results <- fmt.Sprintf("%s: got %v, want %q\n%s", c.script, err, c.want, trace)
			}
		}()
	}
	for range cases {
		if failure := <-results; failure != "" {
			t.Error(failure)
		}
	}
}
