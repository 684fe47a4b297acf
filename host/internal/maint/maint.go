// Package maint is the maintenance process of a point: the OPC UA server with SMI and SDI, the journal and the audit log.
//
// It is not trusted, and keeps nothing that its successor would need. All that it knows of the point comes in the
// messages of package port, and all that it can do is in that package's table. It may crash, hang or
// fall behind without the interlocking noticing.
//
// One goroutine reads the messages, and waits for nothing else (client.go). Another owns SMI's
// machine and SDI's values, and shows each message there (loop.go, show.go).
package maint

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"sync"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/callout"
	"example.org/pointhost/host/internal/confine"
	"example.org/pointhost/host/internal/contain"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/host/internal/warnings"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/opcua"
	"example.org/pointhost/host/sdi"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/host/version"
	"example.org/pointhost/signing"
)

var errStopping = errors.New("the point is shutting down")

// process is one run of the maintenance process. It outlasts every boot of the point.
type process struct {
	ctx        context.Context // its cause is why the process ends
	end        context.CancelCauseFunc
	goroutines sync.WaitGroup
	origin     time.Time

	vital     *client
	start     *port.Start
	log       *slog.Logger
	warnings  warnings.Board
	audit     *audit.Log
	journal   *journal.Writer
	endpoints *endpoints
	server    *opcua.Server
	work      chan func(now time.Duration)

	// The rest belongs to the loop.
	smi        *smi.Service
	sdi        *sdi.Model
	view       *port.View // nil until the first is shown
	state      core.State // as of the latest note
	mismatches mismatches
	// sdiLine dials the read-only client of a boot, if that names one.
	sdiLine callout.Line
	// heard and recorded number the last of the vital process's records that have come that far.
	heard, recorded uint64
	activating      [signing.NumItems]bool
}

// Run serves a vital process until that asks it to stop, or ctx ends. Before it
// opens anything it calls confined, which says if the process has kept more rights than those.
func Run(ctx context.Context, vital io.ReadWriter, confined func(confine.Rights) error) error {
	client, first, err := connect(vital)
	if err != nil {
		return err
	}
	lines := newLogHandler(client)
	defer lines.close()
	p := &process{origin: time.Now(), vital: client, start: first.Start, log: slog.New(lines), work: make(chan func(time.Duration), workQueue)}
	p.warnings.Log = p.log
	p.ctx, p.end = context.WithCancelCause(ctx)
	defer p.end(nil)
	go func() { p.end(client.read()) }()

	if err := confined(p.rights()); err != nil && p.start.OnGPIO {
		p.warnings.Set("confinement of the maintenance process", err)
	}
	if err := p.openAudit(); err != nil {
		return err
	}
	defer p.audit.Close()
	p.audit.Forward(lines)
	if p.journal, err = journal.Open(p.start.Journal, p.start.JournalSize, p.log); err != nil {
		return err
	}
	defer p.journal.Close()
	return p.serve(first)
}

// openAudit leaves the log of a later release as it is. The point stays reachable, and the system's log still gets each entry.
func (p *process) openAudit() (err error) {
	p.audit, err = audit.Open(p.start.Audit, p.log)
	if err != nil {
		p.warnings.Set("audit log", err)
		p.audit, err = audit.Open(os.DevNull, p.log)
	}
	return err
}

func (p *process) rights() confine.Rights {
	return confine.Rights{Folders: []string{p.start.Audit, p.start.Journal}, Ports: ports(p.start), Outdated: p.end}
}

func (p *process) serve(first *port.Message) error {
	p.endpoints = listen(p.start, first.View.Boot.Marks, &p.warnings)
	if err := p.build(first.View); err != nil {
		p.endpoints.close()
		return err
	}
	p.show(first) // before any client can ask
	p.endpoints.serve(p.ctx, p.server, p.spawn)
	p.spawn(p.loop)

	<-p.ctx.Done()
	p.endpoints.close()
	p.smi.Close() // first, since a client's call may be waiting for the loop, and the server waits for the client
	p.goroutines.Wait()
	if cause := context.Cause(p.ctx); !errors.Is(cause, errStopping) {
		return cause
	}
	return nil
}

func (p *process) build(view *port.View) (err error) {
	space := opcua.NewSpace()
	p.server, err = opcua.NewServer(space, opcua.Options{Version: version.String(), Log: p.log, Mark: p.endpoints.mark, Keeper: keeper{p.vital}})
	if err != nil {
		return fmt.Errorf("opcua: %w", err)
	}
	p.sdi = sdi.New(space, p.journal)
	p.sdi.SetNameplate(p.start.Nameplate)
	p.smi = smi.New(space, smi.Options{
		Name: view.Boot.Name, Settings: view.SMI, Audit: p.audit, Log: p.log,
		LifeCycle: lifeCycle{p}, Items: items{p}, Oversight: &oversight{vital: p.vital},
		Do: p.post, Go: p.spawn, ReverseConnect: p.server.ReverseConnect, ItemChanged: p.showItem, MDMChanged: p.sdi.SetMDM,
	})
	p.server.OnRefusal(p.smi.Refused)
	p.server.OnSessionStart(p.admitted)
	renewal{p}.addTo(space)
	return nil
}

// spawn starts a goroutine. If it panics the process ends, but first writes its logs.
func (p *process) spawn(work func()) {
	p.goroutines.Go(func() {
		if err := contain.Panic(p.log, "the maintenance process", work); err != nil {
			p.end(err)
		}
	})
}
