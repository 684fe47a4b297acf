package primary

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sci"
)

var testConfig = Config{Config: sci.Config{
	Technical: sci.ID{'W'}, Operational: sci.ID{'P'}, Interlocking: sci.ID{'E'}, Version: 3, Checksum: "\xab",
}}

type event func(*Machine) Reaction

func receive(t sci.Telegram, changes ...func([]byte) []byte) event {
	message := testConfig.Address(t).Append(nil)
	for _, change := range changes {
		message = change(message)
	}
	return func(m *Machine) Reaction { return m.Receive(0, message) }
}

func timed(method func(*Machine, time.Duration) Reaction, now time.Duration) event {
	return func(m *Machine) Reaction { return method(m, now) }
}

type outcome struct {
	state State
	sent  string
}

type outcomes map[State]outcome

func whenActive(o outcome, others outcomes) outcomes {
	all := outcomes{WaitingForVersionCheck: o, WaitingForInitialisation: o, ReceivingStatus: o, Established: o}
	maps.Copy(all, others)
	return all
}

func sent(r Reaction) string { return strings.Trim(fmt.Sprint(r.Send), "[]") }

var (
	position = sci.Telegram{Type: sci.MsgPointPosition, Report: abi.Report{Kind: abi.ReportPosition, Position: abi.PositionLeft, Degraded: abi.NotDegraded}}
	noMatch  = sci.Telegram{Type: sci.MsgPDIVersionCheck, Version: 5}
)

// TestMachine tries every event in every state. What the table leaves out must have no effect.
func TestMachine(t *testing.T) {
	check := outcome{WaitingForVersionCheck, "Cd_PDI_Version_Check(version 3)"}
	retry := outcome{WaitingForVersionCheck, "Cd_Close_PDI(timeout) " + check.sent}
	released := outcome{Suspended, "Cd_Release_PDI_for_Maintenance"}
	protocol := outcome{Impermissible, "Cd_Close_PDI(protocol error)"}
	formal := outcome{Impermissible, "Cd_Close_PDI(formal telegram error)"}
	content := outcome{Impermissible, "Cd_Close_PDI(content telegram error)"}
	match := func(version uint8, checksum string) event {
		return receive(sci.Telegram{Type: sci.MsgPDIVersionCheck, Match: true, Version: version, Checksum: checksum})
	}
	reset := func(reason sci.Reason) event { return receive(sci.Telegram{Type: sci.MsgResetPDI, Reason: reason}) }
	bare := func(t sci.Type) event { return receive(sci.Telegram{Type: t}) }

	for name, row := range map[string]struct {
		event event
		want  outcomes
	}{
		"enable": {timed((*Machine).Enable, 0), outcomes{DisconnectedNoSCP: {state: RequestedNoSCP}, Disconnected: check}},
		"disable": {(*Machine).Disable, whenActive(outcome{Disconnected, "Cd_Close_PDI(normal close)"}, outcomes{
			RequestedNoSCP: {state: DisconnectedNoSCP}, Suspended: {state: Disconnected},
		})},
		"SCP up": {timed((*Machine).Connected, 0), outcomes{
			DisconnectedNoSCP: {state: Disconnected}, RequestedNoSCP: check, ImpermissibleNoSCP: {state: Impermissible},
		}},
		"SCP down": {(*Machine).Disconnected, whenActive(outcome{state: RequestedNoSCP}, outcomes{
			Disconnected: {state: DisconnectedNoSCP}, Suspended: {state: RequestedNoSCP}, Impermissible: {state: ImpermissibleNoSCP},
		})},
		"maintenance":      {(*Machine).Release, whenActive(released, nil)},
		"error reset":      {timed((*Machine).ResetError, 0), outcomes{Impermissible: check, ImpermissibleNoSCP: {state: RequestedNoSCP}}},
		"move":             {func(m *Machine) Reaction { return m.Move(abi.Left) }, outcomes{Established: {Established, "Cd_Move_Point(left)"}}},
		"before the timer": {timed((*Machine).Tick, 20*time.Second-1), nil},
		"timer":            {timed((*Machine).Tick, 20*time.Second), whenActive(retry, outcomes{Established: {state: Established}})},

		"match":            {match(3, "\xab"), whenActive(protocol, outcomes{WaitingForVersionCheck: {WaitingForInitialisation, "Cd_Initialisation_Request"}})},
		"other checksum":   {match(3, "\xac"), whenActive(protocol, outcomes{WaitingForVersionCheck: released})},
		"false match":      {match(4, "\xab"), whenActive(protocol, outcomes{WaitingForVersionCheck: content})},
		"no match":         {receive(noMatch), whenActive(protocol, outcomes{WaitingForVersionCheck: released})},
		"start":            {bare(sci.MsgStartInitialisation), whenActive(protocol, outcomes{WaitingForInitialisation: {state: ReceivingStatus}})},
		"completed":        {bare(sci.MsgInitialisationCompleted), whenActive(protocol, outcomes{ReceivingStatus: {state: Established}})},
		"report completed": {bare(sci.MsgStatusReportCompleted), whenActive(protocol, nil)},
		"position":         {receive(position), outcomes{WaitingForInitialisation: protocol}},
		"not available":    {bare(sci.MsgPDINotAvailable), whenActive(outcome{state: Suspended}, nil)},
		"available":        {bare(sci.MsgPDIAvailable), whenActive(protocol, outcomes{Suspended: check, WaitingForVersionCheck: {state: WaitingForVersionCheck}})},
		"reset 1":          {reset(1), whenActive(outcome{state: Impermissible}, nil)},
		"reset 2":          {reset(2), whenActive(outcome{state: Impermissible}, nil)},
		"reset 3":          {reset(3), whenActive(outcome{state: Impermissible}, nil)},
		"reset 4":          {reset(4), whenActive(content, nil)},
		"other protocol":   {receive(position, func(b []byte) []byte { b[0] = 0x30; return b }), whenActive(protocol, nil)},
		"other sender":     {receive(position, func(b []byte) []byte { b[3] = 'W'; return b }), whenActive(formal, nil)},
		"short":            {receive(position, func(b []byte) []byte { return b[:44] }), whenActive(formal, nil)},
		"a command":        {bare(sci.CdInitialisationRequest), whenActive(formal, nil)},
	} {
		for state := range Established + 1 {
			want, listed := row.want[state]
			if !listed {
				want.state = state
			}
			m := &Machine{Config: testConfig}
			m.establish(0, 0)
			m.state = state
			r := row.event(m)
			if got := (outcome{m.State(), sent(r)}); got != want {
				t.Errorf("%s in %v: got %v, want %v", name, state, got, want)
			}
			if believed := name == "position" && state >= ReceivingStatus; believed != (r.Report != abi.Report{}) {
				t.Errorf("%s in %v: the report is %v", name, state, r.Report)
			}
		}
	}
}

func TestOtherVersionsAreOfferedInTurn(t *testing.T) {
	m := &Machine{Config: testConfig}
	m.Config.OtherVersions = []uint8{2, 1}
	m.Enable(0)
	m.Connected(0)
	for _, want := range []string{
		"Cd_Close_PDI(other version required) Cd_PDI_Version_Check(version 2)",
		"Cd_Close_PDI(other version required) Cd_PDI_Version_Check(version 1)",
		"Cd_Release_PDI_for_Maintenance",
	} {
		if got := sent(receive(noMatch)(m)); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}
