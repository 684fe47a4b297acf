package maint

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/ssi"
	"example.org/pointhost/host/store"
	"example.org/pointhost/host/update"
)

const (
	// reviewPeriod is how often the certificates are held against the clock.
	reviewPeriod = 10 * time.Second
	// maxExpiries bounds how many ends the warning names.
	maxExpiries = 4
)

func (m *Maintenance) openSecurity(clock ssi.SystemClock) {
	var lost [2]error
	m.keeper, lost[0] = ssi.Open(m.updates.Store(), clock, func(e audit.Entry) {
		m.audit.Record(e)
		m.reviewDue.now()
	})
	lost[1] = m.wayIn.open(m.updates.Store())
	m.Warnings.Set("store at the start", inOneLine(errors.Join(lost[:]...)))
	m.updates.VetCertificates(m.vet)
}

// vet makes the MDM prove that the way in stays open, as a trust item's signatures prove it for the keys.
func (m *Maintenance) vet(next *config.Certificates) error {
	server := m.current.Load().server
	if _, filed := server.Filed(); !server.WouldKeepAMaintainer(ssi.Merge(filed, next)) {
		return errors.New("its certificates would shut out the MDM that sends it; first add the new maintainer, and then let that one remove the old")
	}
	return nil
}

// applyTrust follows a boot, and an activation of trust.
func (m *Maintenance) applyTrust() {
	trust := m.updates.Trust()
	// It is no fault of the point, so it leaves its health alone.
	if err := trust.Weakness(); err != nil {
		m.log.Warn("the trust policy is weak", "cause", err)
	}
	m.keeper.SetSigned(trust.Certificates)
	if s := m.current.Load(); s != nil {
		s.server.Recheck()
	}
	m.reviewDue.now()
}

func (s *side) keepReviewing() {
	tick := time.NewTicker(reviewPeriod)
	defer tick.Stop()
	for {
		select {
		case <-tick.C:
		case <-s.reviewDue:
		case <-s.ctx.Done():
			return
		}
		s.post(s.review())
	}
}

// review may wait for the disk. It returns the work that shows what it has found.
func (s *side) review() (show func(time.Duration)) {
	identity, clients := s.server.Filed()
	s.keeper.Review(identity, clients)
	unloadable := s.server.FileFault()
	if unloadable != nil {
		unloadable = fmt.Errorf("%w; the old files stay in force, but only until pointd starts again", unloadable)
	}
	s.Warnings.Set("OPC UA certificates", unloadable)
	now, sure := s.keeper.Now()
	expiries := s.keeper.Expiries(identity, clients)
	var near []error
	for _, e := range expiries {
		if err := e.Warning(now); err != nil {
			near = append(near, err)
		}
	}
	if len(near) > maxExpiries {
		near = append(near[:maxExpiries], fmt.Errorf("and %d more", len(near)-maxExpiries))
	}
	s.Warnings.Set("PKI", inOneLine(errors.Join(near...)))
	s.Warnings.Set("clock", s.keeper.ClockFault())
	return func(time.Duration) {
		s.sdi.SetSecurity(sure, expiries[0].At)
		s.sdi.SetWarnings(s.Warnings.List())
	}
}

// Inspect finds what a point that starts would warn of in its trust and its certificates, and writes
// nothing. It fails if one of the point's own certificates has expired, since no peer would accept it.
func Inspect(file *config.File) (warnings []error, err error) {
	trust, other, err := update.Inspect(file)
	if err != nil {
		return nil, err
	}
	filed, err := file.OPCUA.Files.Load()
	if err != nil {
		return nil, err
	}
	view, err := store.View(file.Store)
	if err != nil {
		return nil, err
	}
	keeper, lost := ssi.Open(view, ssi.System, nil)
	if _, err := keeper.UseNetwork(other.Network); err != nil {
		return nil, err
	}
	keeper.SetSigned(trust.Certificates)
	warnings = []error{filed.Skipped, trust.Weakness(), inOneLine(lost), keeper.ClockFault()}
	if file.OPCUA.Listen == "" && other.SMI.MDMUsed && other.SMI.ReverseConnect == "" && file.Other.SMI.ReverseConnect == "" {
		warnings = append(warnings, errors.New("with neither opcua.listen nor smi.reverse_connect, no MDM can reach the point"))
	}
	now, _ := keeper.Now()
	for _, e := range keeper.Expiries(filed.Identity, filed.Clients) {
		if e.Own && now.After(e.At) {
			err = errors.Join(err, e.Warning(now))
		} else {
			warnings = append(warnings, e.Warning(now))
		}
	}
	return slices.DeleteFunc(warnings, func(w error) bool { return w == nil }), inOneLine(err)
}
