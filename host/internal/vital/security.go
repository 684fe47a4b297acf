package vital

import (
	"errors"
	"fmt"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/internal/ssi"
)

const (
	// reviewPeriod is how often the certificates are held against the clock.
	reviewPeriod = 10 * time.Second
	// maxExpiries bounds how many ends the warning names.
	maxExpiries = 4
)

// filesError is the fault of a file that point.yaml names, and that the point still uses.
type filesError struct{ error }

// UnreadableInput tells a command that its exit code is that for bad input.
func (filesError) UnreadableInput() {}

func (e filesError) Unwrap() error { return e.error }

// loadCredentials reads the OPC UA files for the first time.
func loadCredentials(keeper *ssi.Keeper, path string, trust Trust) error {
	keeper.SetTrust(trust.Certificates, trust.Unknown)
	if _, err := keeper.Reload(true); err != nil {
		return filesError{fmt.Errorf("%s: opcua: %w", path, err)}
	}
	return nil
}

func (p *Point) openSecurity(clock ssi.SystemClock) error {
	var lost error
	p.keeper, lost = ssi.Open(p.items.Store(), credentials.Files(p.file.OPCUA.Files), clock, func(e audit.Entry) {
		p.outbox.addRecord(e, false)
		p.review()
	})
	p.Warnings.Set("store at the start", errors.Join(lost, p.wayIn.open(p.items.Store())))
	return loadCredentials(p.keeper, p.file.Path, p.items.Trust())
}

// applyTrust follows a boot, and an activation of trust. A review must come next.
func (p *Point) applyTrust() {
	trust := p.items.Trust()
	// It is no fault of the point, so it leaves its health alone.
	if err := trust.Weakness(); err != nil {
		p.log.Warn("the trust policy is weak", "cause", err)
	}
	p.keeper.SetTrust(trust.Certificates, trust.Unknown)
}

// ReloadCertificates reads the OPC UA certificates and revocation lists again.
func (p *Point) ReloadCertificates() error {
	_, err := p.keeper.Reload(true)
	p.review()
	p.CatchUp()
	return err
}

// reloadIfChanged reports whether a file has changed.
func (p *Point) reloadIfChanged() bool {
	loaded, err := p.keeper.Reload(false)
	if err != nil {
		p.log.Error("OPC UA certificates not reloaded; the old ones stay in force", "error", err)
	} else if loaded {
		p.log.Info("OPC UA certificates reloaded")
	}
	return loaded || err != nil
}

// review holds the certificates against the clock. It may wait for the disk.
func (p *Point) review() {
	p.reviewing.Lock()
	defer p.reviewing.Unlock()
	p.reloadIfChanged()
	p.keeper.Review()
	unloadable := p.keeper.FileFault()
	if unloadable != nil {
		unloadable = fmt.Errorf("%w; the old files stay in force, but only until pointd starts again", unloadable)
	}
	p.Warnings.Set("OPC UA certificates", unloadable)
	inForce, _ := p.keeper.Credentials()
	p.Warnings.Set("OPC UA trust list", inForce.Skipped)
	p.Warnings.Set("the RaSTA key", p.keeper.SharedKey())
	p.Warnings.Set("clock", p.keeper.ClockFault())

	now, _ := p.keeper.Now()
	expiries := p.keeper.Expiries()
	var near []error
	for _, e := range expiries {
		if err := e.Warning(now); err != nil {
			near = append(near, err)
		}
	}
	if len(near) > maxExpiries {
		near = append(near[:maxExpiries], fmt.Errorf("and %d more", len(near)-maxExpiries))
	}
	p.Warnings.Set("PKI", errors.Join(near...))
	p.expiry.Store(&expiries[0].At)
}

// successors returns nil if the preloaded trust item, if any, leaves the clients to point.yaml.
func (p *Point) successors() (*credentials.Set, error) {
	next := p.items.state.Load().preloaded
	if next == nil || next.Certificates == nil {
		return nil, nil //nolint:nilnil // there is nobody to name
	}
	clients, err := p.keeper.ClientsUnder(next.Certificates)
	return &credentials.Set{Clients: clients}, err
}
