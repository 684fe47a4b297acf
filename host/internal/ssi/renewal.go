package ssi

import (
	"crypto/rand"
	"crypto/x509"
	"errors"
	"fmt"
	"maps"
	"time"

	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// A renewal has three steps, and the old certificate is in force until the last is durable:
//
//  1. request makes a key, which never leaves the store.
//  2. install takes its certificate, which is then offered to peers on trial.
//  3. confirm, once a peer has accepted it, drops the old key.

const (
	renewalsNote = "identity.key.json"
	// trialTime is how long the OPC UA server shows a new certificate without a confirmation.
	trialTime = 5 * time.Minute
	maxChain  = 32 << 10

	forOPCUA, forRaSTA = model.ForOPCUA, model.ForRaSTA
)

var errNoTLS = errors.New("the point does not run RaSTA over TLS")

type renewals map[model.Purpose]renewal

type renewal struct {
	// Replaces is the digest of the certificate in the files. If someone at the point puts another there, that holds.
	Replaces signing.Digest `json:"replaces"`
	InForce  *identity      `json:"in_force,omitempty"`
	Next     *identity      `json:"next,omitempty"`
	// Superseded says that the files were last seen with another certificate. If they are damaged, the renewal then does not stand in.
	Superseded bool `json:"superseded,omitempty"`
}

// of returns a renewal whose InForce is set. filed may be nil if the purpose has been renewed.
func (all renewals) of(purpose model.Purpose, filed *identity) renewal {
	r := all[purpose]
	if filed == nil {
		return r
	}
	if digest := signing.Sum(filed.chain[0].Raw); r.Replaces != digest {
		r = renewal{Replaces: digest}
	}
	if !r.InForce.certified() {
		r.InForce = filed
	}
	return r
}

func (k *Keeper) renewal(purpose model.Purpose, filed *identity) renewal {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.renewals.of(purpose, filed)
}

// renewed reports whether the point can do without the certificate and key in its files.
func (k *Keeper) renewed(purpose model.Purpose) bool {
	r := k.renewal(purpose, nil)
	return r.InForce.certified() && !r.Superseded
}

// noteSuperseded keeps an old key from coming back through damage to the files that have replaced it.
func (k *Keeper) noteSuperseded() {
	k.writing.Lock()
	defer k.writing.Unlock()
	for _, purpose := range []model.Purpose{forOPCUA, forRaSTA} {
		r := k.renewal(purpose, nil)
		filed, _ := k.filed(purpose)
		if filed != nil && r.InForce.certified() && r.Superseded != (r.Replaces != signing.Sum(filed.chain[0].Raw)) {
			r.Superseded = !r.Superseded
			_ = k.write(purpose, r) // the next review tries again
		}
	}
}

func (k *Keeper) filed(purpose model.Purpose) (*identity, error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	switch {
	case purpose == forOPCUA:
		return identityOf(k.keyring.Current.Load().Identity), nil
	case purpose != forRaSTA:
		return nil, fmt.Errorf("the purpose %.20q is neither %s nor %s", purpose, forOPCUA, forRaSTA)
	case !k.rasta.overTLS:
		return nil, errNoTLS
	default:
		return k.rasta.filed, nil
	}
}

func (k *Keeper) inForce(purpose model.Purpose) (*identity, error) {
	filed, err := k.filed(purpose)
	if err != nil {
		return nil, err
	}
	return k.renewal(purpose, filed).InForce, nil
}

// Chain returns the certificates in force in DER, the point's own first. There are none for RaSTA over UDP.
func (k *Keeper) Chain(purpose model.Purpose) ([]byte, error) {
	own, err := k.inForce(purpose)
	if errors.Is(err, errNoTLS) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return wire.Concat(own.chain), nil
}

// Request is the first step of a renewal. The proof is a signature of the request by the key in force.
func (k *Keeper) Request(purpose model.Purpose) (request, proof []byte, err error) {
	filed, err := k.filed(purpose)
	if err != nil {
		return nil, nil, err
	}
	return k.request(purpose, filed)
}

// Install is the second step.
func (k *Keeper) Install(purpose model.Purpose, chain []byte) error {
	filed, err := k.filed(purpose)
	if err == nil {
		_, err = k.install(purpose, filed, chain)
	}
	return err
}

// Confirm is the third step for OPC UA. It takes the digest of the certificate that a maintainer has accepted.
func (k *Keeper) Confirm(accepted signing.Digest) error {
	return k.confirm(forOPCUA, identityOf(k.keyring.Current.Load().Identity), accepted)
}

// change makes a step durable before it takes effect.
func (k *Keeper) change(purpose model.Purpose, filed *identity, step func(*renewal) error) error {
	k.writing.Lock()
	defer k.writing.Unlock()
	r := k.renewal(purpose, filed)
	if err := step(&r); err != nil {
		return err
	}
	if r.InForce == filed {
		r.InForce = nil // the key of the files is not copied
	}
	return k.write(purpose, r)
}

// write needs writing.
func (k *Keeper) write(purpose model.Purpose, r renewal) error {
	next := renewals{}
	maps.Copy(next, k.renewals)
	next[purpose] = r
	if err := k.note.Write(next); err != nil {
		return err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.renewals = next
	return nil
}

// request gives the same key again until it has a certificate, so a CA may take its time.
func (k *Keeper) request(purpose model.Purpose, filed *identity) (request, proof []byte, err error) {
	err = k.change(purpose, filed, func(r *renewal) (err error) {
		if r.Next == nil || r.Next.certified() {
			if r.Next, err = r.InForce.successor(); err != nil {
				return err
			}
		}
		old := r.InForce.chain[0]
		template := &x509.CertificateRequest{RawSubject: old.RawSubject, URIs: old.URIs, DNSNames: old.DNSNames, IPAddresses: old.IPAddresses}
		if request, err = x509.CreateCertificateRequest(rand.Reader, template, r.Next.key); err == nil {
			proof, err = r.InForce.sign(model.ProofText(request))
		}
		return err
	})
	return request, proof, err
}

func (k *Keeper) install(purpose model.Purpose, filed *identity, der []byte) (*x509.Certificate, error) {
	if len(der) > maxChain {
		return nil, fmt.Errorf("the chain is larger than the limit of %d KiB", maxChain>>10)
	}
	chain, err := x509.ParseCertificates(der)
	if err != nil || len(chain) == 0 {
		return nil, errors.Join(errors.New("not a chain of certificates in DER"), err)
	}
	now, _ := k.Now()
	err = k.change(purpose, filed, func(r *renewal) error {
		switch old, leaf := r.InForce.chain[0], chain[0]; {
		case r.Next == nil || !r.Next.owns(leaf):
			return errors.New("the certificate is not for the key of the point's latest request")
		case now.After(leaf.NotAfter):
			return fmt.Errorf("the certificate expired on %s", leaf.NotAfter.Format(dateLayout))
		case purpose == forOPCUA && certs.URI(leaf) != certs.URI(old):
			return fmt.Errorf("the certificate is for %.200q, and the point is %q", certs.URI(leaf), certs.URI(old))
		}
		r.Next = &identity{r.Next.key, chain}
		return nil
	})
	if err != nil {
		return nil, err
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if purpose == forOPCUA {
		k.trialEnds = time.Now().Add(trialTime)
	} else {
		k.rasta.beginTrial()
	}
	return chain[0], nil
}

// confirm puts a certificate in force that a peer has accepted. It may be repeated.
func (k *Keeper) confirm(purpose model.Purpose, filed *identity, accepted signing.Digest) error {
	return k.change(purpose, filed, func(r *renewal) error {
		switch {
		case r.Next.certified() && signing.Sum(r.Next.chain[0].Raw) == accepted:
			r.InForce, r.Next = r.Next, nil
		case r.Next != nil || r.InForce == filed || signing.Sum(r.InForce.chain[0].Raw) != accepted:
			return errors.New("this connection was not opened with a certificate on trial; connect again after installing one")
		}
		return nil
	})
}

// AuditEntry tells of a step of a renewal. c may be nil.
func AuditEntry(action model.Name, who string, purpose model.Purpose, c *x509.Certificate, err error) audit.Entry {
	entry := audit.Entry{Outcome: audit.Done, Action: string(action), Who: who, Reason: string(purpose)}
	if c != nil {
		entry.Digest = signing.Sum(c.Raw).String()
		entry.Reason += ", valid until " + c.NotAfter.Format(dateLayout)
	}
	if err != nil {
		entry.Outcome, entry.Reason = audit.Refused, fmt.Sprintf("%s: %v", purpose, err)
	}
	return entry
}
