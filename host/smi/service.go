package smi

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/callout"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// Options holds what a [Service] works with. All but Go, ItemChanged, MDMChanged and Oversight is required.
type Options struct {
	Name      string // the point's identifier
	Settings  Settings
	LifeCycle LifeCycle
	Items     Items
	Oversight Oversight
	Audit     *audit.Log
	Log       *slog.Logger
	// Do has work run on the owner's goroutine, in the order of the calls. It is never
	// called from that goroutine. It may block while that runs, and drops the work afterwards.
	Do func(work func(now time.Duration))
	// Go starts a goroutine of the service, for an owner who wants to wait for it or to catch its panic.
	Go func(func())
	// ReverseConnect keeps a connection from the OPC UA server to an MDM until ctx ends.
	ReverseConnect func(ctx context.Context, address string)
	// ItemChanged hears an item's states whenever they may have changed: within New, and then on the owner's goroutine.
	ItemChanged func(signing.Item, model.PreloadState, model.ActivationState)
	// MDMChanged hears, on the owner's goroutine, when an MDM has registered and when it has left.
	MDMChanged func(registered bool)
}

// Service serves SMI. All methods but Refused and Close belong to one goroutine, the owner's,
// and none of those blocks.
type Service struct {
	options Options
	ctx     context.Context
	stop    context.CancelFunc
	nodes   nodes
	top     topNode
	worker  *worker
	machine *machine

	element model.ElementState
	mdm     *caller // the one client that has sent Registrations_Ready
	task    *task   // the preload or activation in progress
	// establishing says that the machine wants a reverse connect.
	establishing bool
	line         callout.Line
	// onTrial keeps the point dialling, so that its MDM can confirm a config item over a new connection.
	onTrial bool
}

// New adds the SMI nodes to the space. Items.Status must know the store by now.
func New(space *opcua.Space, options Options) *Service {
	if options.Go == nil {
		options.Go = func(work func()) { go work() }
	}
	s := &Service{options: options}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.worker = startWorker(s.ctx, options.Go, s.discard)
	s.machine = &machine{out: effects{options.LifeCycle, s}}
	s.addNodes(space)
	s.SetName(options.Name)
	s.Configure(options.Settings)
	s.machine.start(s.preloaded)
	return s
}

// Close cancels the work in progress and waits for it. Call it once Do drops its work.
func (s *Service) Close() {
	s.stop()
	<-s.worker.ended
}

// Configure takes the settings of a new boot. A timer that runs keeps its deadline.
func (s *Service) Configure(settings Settings) {
	s.options.Settings = settings
	s.nodes.mdmUsed.Set(settings.MDMUsed)
	s.machine.timers = settings.Timers
	for _, item := range signing.Items() {
		s.nodes.items[item].maxTransmission.Set(uint32(settings.Timers.Items[item].DataTransmission / time.Second))
	}
	s.dial()
}

// SetName publishes the point's identifier, which is empty while the point does not know it.
func (s *Service) SetName(name string) {
	s.nodes.name.Set(name)
	s.top.rename(name)
}

// showMDM publishes who is registered; the empty text is nobody.
func (s *Service) showMDM(who string) {
	s.nodes.connectedMDM.Set(who)
	if s.options.MDMChanged != nil {
		s.options.MDMChanged(who != "")
	}
}

// SetElement publishes the state of the life cycle and, in FALLBACK_MODE, its cause.
func (s *Service) SetElement(state model.ElementState, fallbackCause string) {
	s.nodes.fallbackCause.Set(fallbackCause)
	if state != s.element {
		s.element = state
		s.recheck() // a boot verifies the store again
		s.nodes.element.Set(state)
		s.dial()
	}
}

// ReadyForMaintenance is the life cycle's Ready_For_Maintenance. DataUpdateFinished or
// RebootRequired answers it, unless DataUpdateStop comes first.
func (s *Service) ReadyForMaintenance(now time.Duration) { s.machine.readyForMaintenance(now) }

// DataUpdateStop is the life cycle's Data_Update_Stop.
func (s *Service) DataUpdateStop(now time.Duration) { s.machine.dataUpdateStop(now) }

// Tick fires a timer that is due.
func (s *Service) Tick(now time.Duration) { s.machine.tick(now) }

// Deadline returns when Tick is next due. It may change with any work that Do runs.
func (s *Service) Deadline() (deadline time.Duration, ok bool) {
	return s.machine.deadline, s.machine.timed
}

// Refused records what the OPC UA server itself has turned down. Any goroutine may call it.
func (s *Service) Refused(r opcua.Refusal) {
	entry := audit.Entry{Outcome: audit.Refused, Action: r.Action, Who: describePeer(r.Peer), Reason: r.Err.Error()}
	if r.Peer.Role == 0 {
		entry.Outcome = audit.Denied
	}
	if r.Omitted > 0 {
		entry.Reason = fmt.Sprintf("after %d that were not recorded: %s", r.Omitted, entry.Reason)
	}
	s.options.Audit.Record(entry)
}

func (s *Service) preloaded(item signing.Item) bool {
	return s.options.Items.Status(item).Preloaded.Exists()
}

func (s *Service) recheck() {
	for _, item := range signing.Items() {
		s.machine.recheck(item, s.preloaded(item))
	}
}

// effects carries out the machine's actions.
type effects struct {
	LifeCycle
	*Service
}

func (e effects) publishOperation(state model.OperationState) { e.nodes.operation.Set(state) }
func (e effects) publishInitDone(done bool)                   { e.nodes.initDone.Set(done) }

func (e effects) publishItem(item signing.Item, state itemState) {
	versions := e.options.Items.Status(item)
	if !state.ready {
		versions.Preloaded = model.Package{} // its removal may still be under way
	}
	if e.task != nil && e.task.item == item && state.preload != model.Preloading && state.activation != model.Activating {
		e.endTask(state, versions)
	}
	e.nodes.items[item].set(state, versions)
	if e.options.ItemChanged != nil {
		e.options.ItemChanged(item, state.preload, state.activation)
	}
}

func (e effects) cancelPreload(item signing.Item, why error) {
	e.task.cancel(why)
	e.nodes.items[item].file.Cancel(why)
	e.worker.discard(item)
}

func (e effects) cancelActivation(why error) { e.task.cancel(why) }

func (e effects) reverseConnect(on bool) {
	e.establishing = on
	e.dial()
}

// dial starts or ends the reverse connect. Beyond the standard's machine, a point also
// dials in FALLBACK_MODE, where no MDM could otherwise reset one that does not listen.
func (s *Service) dial() {
	address := ""
	if s.establishing || s.element == model.FallbackMode || s.options.Settings.DialInService || s.onTrial {
		address = s.options.Settings.ReverseConnect
	}
	if s.mdm == nil || !s.mdm.reverse { // the MDM that came in answer keeps its connection
		s.line.Dial(s.ctx, address, s.options.Go, s.options.ReverseConnect)
	}
}
