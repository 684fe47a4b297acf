package mdm_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host"
	"example.org/pointhost/signing"
)

// The sequence diagrams of Eu.Doc.120, step by step, between a bare OPC UA client and the daemon.
// Names and numbers are spelt out, so that they also hold the model to what docs/smi.md says.

var (
	itemNames = []string{"logic", "safety", "config", "trust"}
	enumNames = map[string][]string{
		"PreloadState":    {1: "NotYetPreloadable", "ReadyForPreload", "Preloading", "PreloadingAborted"},
		"ActivationState": {1: "NotYetActivatable", "ReadyForActivation", "Activating", "ActivationAborted"},
		"OperationState":  {1: "NotMaintenance", "Maintenance"},
		"ElementState":    {1: "BOOTING", "WAITING_FOR_PDI_OR_MAINTENANCE", 4: "WAITING_FOR_DATA_UPDATE", 6: "OPERATIONAL", "FALLBACK_MODE"},
	}
	initialisation = []string{
		"logic.PreloadState ReadyForPreload", "safety.PreloadState ReadyForPreload",
		"config.PreloadState ReadyForPreload", "trust.PreloadState ReadyForPreload", "UpdateInitState true",
	}
	maintenance = append([]string{"OperationState Maintenance"}, initialisation...)
)

// script is an MDM that does one step of a diagram at a time.
type script struct {
	t       *testing.T
	ctx     context.Context
	client  *uaclient.Client
	changes *uaclient.Subscription
}

func nodeAt(path string) *ua.NodeID {
	return ua.NewStringNodeID(1, strings.TrimSuffix("SMI."+path, "."))
}

func show(node *ua.NodeID, value uaclient.Value) string {
	path := strings.TrimPrefix(node.StringID(), "SMI.")
	if number, ok := value.Data.(int32); ok {
		return path + " " + enumNames[path[strings.LastIndex(path, ".")+1:]][number]
	}
	return fmt.Sprint(path, " ", value.Data)
}

// newScript subscribes to the states and reads them, which is all of 1.1.1 and 1.1.2 but the last step.
func newScript(ctx context.Context, t *testing.T, client *uaclient.Client, err error) *script {
	t.Helper()
	check(t, err)
	t.Cleanup(func() { _ = client.Close() })
	s := &script{t: t, ctx: ctx, client: client}
	s.changes, err = client.Subscribe(ctx)
	check(t, err)
	for _, item := range itemNames {
		s.watch(item+".PreloadState", item+".ActivationState")
	}
	s.watch("UpdateInitState", "OperationState")
	return s
}

func dial(t *testing.T, f *field) *script {
	t.Helper()
	client, err := uaclient.Dial(f.ctx, f.config.Endpoint, f.config.Client)
	return newScript(f.ctx, t, client, err)
}

func (s *script) watch(paths ...string) {
	s.t.Helper()
	for _, path := range paths {
		check(s.t, s.changes.Monitor(s.ctx, nodeAt(path)))
		s.sees(s.read(path))
	}
}

func (s *script) read(path string) string {
	s.t.Helper()
	values, err := s.client.Read(s.ctx, nodeAt(path))
	check(s.t, err)
	check(s.t, values[0].Err)
	return show(nodeAt(path), values[0])
}

func (s *script) reads(want ...string) {
	s.t.Helper()
	for _, w := range want {
		path, _, _ := strings.Cut(w, " ")
		if got := s.read(path); got != w {
			s.t.Fatalf("read %q, want %q", got, w)
		}
	}
}

// sees takes exactly these changes, in this order.
func (s *script) sees(want ...string) {
	s.t.Helper()
	for _, w := range want {
		n, err := s.changes.Next(s.ctx)
		if err != nil || show(n.Node, n.Value) != w {
			s.t.Fatalf("got %v %v (%v), want %q", n.Node, n.Value.Data, err, w)
		}
	}
}

func (s *script) try(path string, inputs ...any) ([]any, error) {
	return s.client.Call(s.ctx, nodeAt(path[:strings.LastIndex(path, ".")+1]), nodeAt(path), inputs...)
}

func (s *script) call(path string, inputs ...any) []any {
	s.t.Helper()
	outputs, err := s.try(path, inputs...)
	check(s.t, err)
	return outputs
}

func (s *script) open(item string) (handle any) {
	s.t.Helper()
	handle = s.call(item+".PreloadFile.Open", uint8(6))[0]
	s.sees(item + ".PreloadState Preloading")
	return handle
}

// preload is steps 5 to 13 of 1.2.1.
func (s *script) preload(item, current string, data []byte) {
	s.t.Helper()
	s.reads(item+".CurrentVersion "+current, item+".PreloadedVersion ")
	handle := s.open(item)
	for block := range slices.Chunk(data, 3000) {
		s.call(item+".PreloadFile.Write", handle, block)
	}
	s.call(item+".PreloadFile.Close", handle)
	s.sees(item+".PreloadState NotYetPreloadable", item+".ActivationState ReadyForActivation")
}

// activate is steps 14 to 19 of 1.2.1.
func (s *script) activate(item, version string) {
	s.t.Helper()
	s.reads(item + ".PreloadedVersion " + version)
	s.call(item + ".Activate")
	s.sees(item+".ActivationState Activating", item+".ActivationState NotYetActivatable")
	s.reads(item+".CurrentVersion "+version, item+".PreloadedVersion ")
}

func (s *script) finishMaintenance() {
	s.t.Helper()
	s.call("MaintainingFinished")
	s.sees("UpdateInitState false", "OperationState NotMaintenance")
	s.reads("ElementState WAITING_FOR_PDI_OR_MAINTENANCE")
}

// called is 1.1.1 from the MDM's side.
func called(t *testing.T, f *field) *script {
	t.Helper()
	l, err := uaclient.Listen(f.config.Listen, f.config.Client)
	check(t, err)
	defer func() { check(t, l.Close()) }()
	client, err := l.Accept(f.ctx, "urn:pointhost:W1")
	s := newScript(f.ctx, t, client, err)
	s.reads("ElementState WAITING_FOR_DATA_UPDATE", "OperationState NotMaintenance", "UpdateInitState false")
	s.call("RegistrationsReady")
	s.sees(maintenance...)
	return s
}

func TestDiagram_1_1_1_FieldElementTriggeredConnection(t *testing.T) {
	f := dialling(t, "W1", freeAddress(t)).start()
	s := called(t, f)
	s.finishMaintenance()

	// The point dials again at its next release, once that connection has ended.
	check(t, s.client.Close())
	x := f.interlocking()
	check(t, x.Release())
	l, err := uaclient.Listen(f.config.Listen, f.config.Client)
	check(t, err)
	defer func() { check(t, l.Close()) }()
	client, err := l.Accept(f.ctx, "")
	s = newScript(f.ctx, t, client, err)
	s.call("RegistrationsReady")
	s.sees("OperationState Maintenance", "UpdateInitState true")
}

func TestDiagram_1_1_2_MDMTriggeredConnection(t *testing.T) {
	f := started(t)
	x, s := f.serve(), dial(t, f)
	_, err := s.try("StartAsyncPreload")
	wantError(t, err, "call RegistrationsReady first")
	s.call("RegistrationsReady")
	s.reads("OperationState NotMaintenance", "UpdateInitState false", "ElementState OPERATIONAL")

	// The connection is established, so a release leads straight into the data update.
	check(t, x.Release())
	s.sees("OperationState Maintenance", "UpdateInitState true")
}

func TestDiagram_1_2_1_SynchronousLoadingAndActivation(t *testing.T) {
	f := dialling(t, "W1", freeAddress(t)).start()
	s := called(t, f)
	s.preload("logic", "1.0.0", f.logic("1.1.0").Data)
	s.activate("logic", "1.1.0")
	s.preload("trust", "", f.trust("2.0.0", "logic").Data)
	s.activate("trust", "2.0.0")
	s.finishMaintenance()
}

func TestDiagram_1_2_2_SynchronousPreloading(t *testing.T) {
	f := dialling(t, "W1", freeAddress(t)).start()
	s := called(t, f)
	s.preload("logic", "1.0.0", f.logic("1.1.0").Data)
	s.preload("safety", "", f.pack(signing.Safety, "2.0.0", f.sections("point")).Data)
	s.preload("config", "", f.pack(signing.Config, "3.0.0", f.sections("network")).Data)
	s.preload("trust", "", f.trust("4.0.0", "logic").Data)
	s.finishMaintenance()
	s.reads("logic.CurrentVersion 1.0.0", "logic.PreloadedVersion 1.1.0", "trust.ActivationState ReadyForActivation")
}

// Step 3 has NotYetPreloadable, where the state machine, which is the requirement, has ReadyForPreload.
func TestDiagram_1_2_3_SynchronousActivation(t *testing.T) {
	f := dialling(t, "W1", freeAddress(t)).start()
	called(t, f).preload("logic", "1.0.0", f.logic("1.1.0").Data)
	check(t, f.daemon.Stop())

	s := called(t, f.start())
	s.reads("logic.ActivationState ReadyForActivation")
	s.activate("logic", "1.1.0")
	s.finishMaintenance()
}

func TestDiagram_1_3_1_AsynchronousPreloading(t *testing.T) {
	f := newField(t, site.Options{}).start()
	f.interlocking()
	s := dial(t, f)
	s.watch("ElementState") // which must not change
	s.call("RegistrationsReady")
	s.call("StartAsyncPreload")
	s.sees(initialisation...)
	s.preload("logic", "1.0.0", f.logic("1.1.0").Data)
	s.preload("safety", "", f.pack(signing.Safety, "2.0.0", f.sections("point")).Data)
	s.call("MaintainingFinished")
	s.sees("UpdateInitState false")
	s.reads("ElementState OPERATIONAL", "OperationState NotMaintenance", "logic.CurrentVersion 1.0.0")
}

func TestDiagram_1_4_1_RequestedResetByMDM(t *testing.T) {
	f := started(t).idle()
	f.fallBack()
	s := dial(t, f)
	s.watch("ElementState")
	s.reads("ElementState FALLBACK_MODE")
	s.call("RegistrationsReady")
	s.call("MDMRequestReset")
	s.sees("ElementState BOOTING")
}

func TestDiagram_1_5_1_SetEfeSToMaintenance(t *testing.T) {
	s := dial(t, started(t).idle())
	s.call("RegistrationsReady")
	s.reads("ElementState WAITING_FOR_PDI_OR_MAINTENANCE")
	s.call("MDMSafeMaintenance")
	s.reads("ElementState WAITING_FOR_DATA_UPDATE")
	s.sees("OperationState Maintenance", "UpdateInitState true")
}

func inMaintenance(t *testing.T, f *field) *script {
	t.Helper()
	s := dial(t, f)
	s.call("RegistrationsReady")
	s.sees(maintenance...)
	return s
}

func TestUpdateProcessAborted(t *testing.T) {
	f := started(t)
	s := inMaintenance(t, f)
	handle := s.open("logic")
	s.call("UpdateProcessAborted")
	s.sees("logic.PreloadState PreloadingAborted")
	s.reads("logic.AbortReason the MDM aborted the update")
	_, err := s.try("logic.PreloadFile.Write", handle, []byte("late"))
	wantError(t, err, "the MDM aborted the update")
	s.preload("logic", "1.0.0", f.logic("1.1.0").Data)
}

func TestRebootRequired(t *testing.T) {
	f := started(t)
	s := inMaintenance(t, f)
	s.preload("safety", "", f.pack(signing.Safety, "2.0.0", f.sections("point")).Data)
	s.call("safety.Activate")
	s.sees("safety.ActivationState Activating", "UpdateInitState false", "OperationState NotMaintenance", "safety.ActivationState NotYetActivatable")
	s.sees("OperationState Maintenance", "safety.PreloadState ReadyForPreload", "UpdateInitState true")
	s.reads("safety.CurrentVersion 2.0.0")
	s.finishMaintenance()
}

func TestALostConnectionAbortsTheTransferAndEndsTheUpdate(t *testing.T) {
	f := started(t)
	s := inMaintenance(t, f)
	s.call("logic.PreloadFile.Write", s.open("logic"), f.logic("1.1.0").Data)
	check(t, s.client.Close())
	f.reach(host.WaitingForPDIOrMaintenance)
	dial(t, f).reads("logic.PreloadState PreloadingAborted", "logic.AbortReason the connection to the MDM was lost", "logic.PreloadedVersion ")
}

func TestAnIdleMDMDoesNotKeepThePointOutOfService(t *testing.T) {
	f := newField(t, site.Options{MDMWait: longWait})
	sitetest.Edit(t, f.Site, "max_response_time: 30s", "max_response_time: 1s")
	inMaintenance(t, f.start()).sees("UpdateInitState false", "OperationState NotMaintenance")
	f.interlocking()
}
