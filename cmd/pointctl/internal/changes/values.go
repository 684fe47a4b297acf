package changes

import (
	"crypto/x509"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"example.org/pointhost/host/config"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/signing"
)

// values is keys with their values as text, in the order of the manual.
type values struct {
	keys []string
	text map[string]string
}

func (v values) has(key string) bool {
	_, ok := v.text[key]
	return ok
}

func put[T any](v *values, key string, value T) {
	if v.text == nil {
		v.text = map[string]string{}
	}
	v.keys, v.text[key] = append(v.keys, key), fmt.Sprint(value)
}

func safetyValues(s *config.Safety) (v values) {
	p, r := &s.Point, &s.RaSTA
	put(&v, "point.interface", p.Interface)
	put(&v, "point.max_operation_time", time.Duration(p.MaxOperationMillis)*time.Millisecond)
	put(&v, "point.redrive", p.Redrive)
	put(&v, "point.common_drive", p.CommonDrive)
	put(&v, "point.unintended_position", p.UnintendedPosition)
	put(&v, "point.ability_to_move", p.AbilityToMove)
	put(&v, "point.machines", p.Machines)
	for i := range p.Machines {
		put(&v, fmt.Sprintf("point.machines[%d]", i+1), fmt.Sprintf("{drive: %v, crucial: %v}", p.Driven[i], p.Crucial[i]))
	}
	put(&v, "sci.interlocking", s.SCI.Interlocking)
	put(&v, "sci.pdi_version", s.SCI.Version)
	put(&v, "sci.checksum", hex.EncodeToString([]byte(s.SCI.Checksum)))
	put(&v, "sci.no_maintenance_time", s.SCI.NoMaintenance)
	put(&v, "rasta.role", r.Role)
	put(&v, "rasta.id", fmt.Sprintf("%#x", r.ID))
	put(&v, "rasta.peer_id", fmt.Sprintf("%#x", r.PeerID))
	put(&v, "rasta.profile", r.Profile)
	put(&v, "rasta.t_max", r.Tmax)
	put(&v, "rasta.t_h", r.Th)
	put(&v, "rasta.t_seq", r.Tseq)
	put(&v, "rasta.safety_code", r.SafetyCode)
	put(&v, "rasta.check_code", r.CheckCode)
	put(&v, "rasta.n_send_max", r.NSendMax)
	put(&v, "rasta.mwa", r.MWA)
	put(&v, "rasta.defer_queue_size", r.DeferQueueSize)
	put(&v, "rasta.n_diag_window", r.NDiagWindow)
	put(&v, "rasta.n_diagnose", r.NDiagnose)
	if s.Wiring != (gpio.Digest{}) {
		put(&v, "wiring", s.Wiring)
	}
	return v
}

func otherValues(o *config.Other) (v values) {
	n, s := &o.Network, &o.SMI
	put(&v, "network.transport", n.Protocol)
	for i, c := range n.Channels {
		put(&v, fmt.Sprintf("network.channels[%d].local", i+1), c.Local)
		put(&v, fmt.Sprintf("network.channels[%d].remote", i+1), c.Remote)
	}
	put(&v, "network.tls.certificate", n.TLS.Certificate)
	put(&v, "network.tls.key", n.TLS.Key)
	put(&v, "network.tls.ca", n.TLS.CA)
	put(&v, "network.tls.peer_name", n.TLS.PeerName)
	put(&v, "network.dscp.sci", n.DSCP)
	put(&v, "network.dscp.smi", o.Marks.SMI)
	put(&v, "network.dscp.sdi", o.Marks.SDI)
	put(&v, "smi.mdm", s.MDMUsed)
	put(&v, "smi.reverse_connect", s.ReverseConnect)
	put(&v, "smi.reverse_connect_in_service", s.DialInService)
	put(&v, "smi.reverse_connect_sdi", s.ReverseConnectSDI)
	put(&v, "smi.max_connection_time", s.Timers.SMIConnection)
	put(&v, "smi.max_response_time", s.Timers.ResponseMDM)
	for _, item := range signing.Items() {
		put(&v, fmt.Sprintf("smi.items.%v.max_transmission_time", item), s.Timers.Items[item].DataTransmission)
		put(&v, fmt.Sprintf("smi.items.%v.max_installation_time", item), s.Timers.Items[item].DataInstallation)
	}
	return v
}

func trustValues(p *signing.Policy) (v values) {
	for _, role := range p.Roles {
		var keys []signing.Digest
		for _, key := range role.Keys {
			keys = append(keys, key.ID())
		}
		put(&v, "trust.roles."+role.Name+".keys", set(keys))
		put(&v, "trust.roles."+role.Name+".threshold", role.Threshold)
		put(&v, "trust.roles."+role.Name+".items", set(slices.DeleteFunc(signing.Items(), func(item signing.Item) bool { return !role.Covers(item) })))
	}
	put(&v, "trust.rollback", set(p.Rollback))
	put(&v, "trust.revoked_keys", set(p.RevokedKeys))
	put(&v, "trust.revoked_packages", set(p.RevokedPackages))
	return v
}

func certificateValues(c *config.Certificates) (v values) {
	if c == nil {
		return v
	}
	for _, list := range []struct {
		key string
		all []*x509.Certificate
	}{{"maintainers", c.Maintainers}, {"read_only", c.ReadOnly}, {"issuers", c.Issuers}, {"rasta_cas", c.RaSTACAs}} {
		for i, certificate := range list.all {
			put(&v, fmt.Sprintf("certificates.%s[%d]", list.key, i+1), fmt.Sprintf("%q (%s)", certificate.Subject.CommonName, signing.Sum(certificate.Raw).Short()))
		}
	}
	for i, list := range c.CRLs {
		put(&v, fmt.Sprintf("certificates.crls[%d]", i+1),
			fmt.Sprintf("%d revoked by %q (%s)", len(list.RevokedCertificateEntries), list.Issuer.CommonName, signing.Sum(list.Raw).Short()))
	}
	return v
}

// set is the same for any order.
func set[T fmt.Stringer](members []T) string {
	names := make([]string, len(members))
	for i, m := range members {
		names[i] = m.String()
	}
	slices.Sort(names)
	return strings.Join(names, ", ")
}
