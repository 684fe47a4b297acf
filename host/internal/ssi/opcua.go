package ssi

import (
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"slices"
	"time"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/opcua/certs"
)

// served is the credentials that the OPC UA server was last given.
type served struct {
	from    sources
	set     *credentials.Set
	version uint64
}

// sources is all that the credentials in force are made of.
type sources struct {
	filed    *credentials.Set
	own      *x509.Certificate
	signed   *config.Certificates
	readOnly bool
}

func replacesClients(signed *config.Certificates) bool {
	return signed != nil && len(signed.Maintainers) > 0
}

// filesInUse leaves out those that a trust item has replaced, so that their damage stops nothing.
func (k *Keeper) filesInUse(signed *config.Certificates) credentials.Files {
	files := k.files
	if replacesClients(signed) {
		files.Maintainers, files.ReadOnly = nil, nil
	}
	return files
}

// load gives a set without an identity if the files have none, and a renewal has replaced them.
func (k *Keeper) load(files credentials.Files) (*credentials.Set, error) {
	filed, err := certs.LoadIdentity(files.Certificate, files.Key)
	if err != nil && !k.renewed(forOPCUA) {
		return nil, err
	}
	return files.LoadClients(filed)
}

// Reload reads the OPC UA files that are in use if one has changed, or always. After an error
// the old ones stay in force. It must have succeeded once before the keeper is asked about OPC UA.
func (k *Keeper) Reload(always bool) (loaded bool, err error) {
	k.mu.Lock()
	signed := k.signed
	k.mu.Unlock()
	return k.keyring.Refresh(k.filesInUse(signed), k.load, always)
}

// FileFault says why the files did not load when they were last read.
func (k *Keeper) FileFault() error { return k.keyring.Fault() }

// Credentials returns what the OPC UA server shows and whom it trusts, and a number that changes with that.
func (k *Keeper) Credentials() (set *credentials.Set, version uint64) {
	k.mu.Lock()
	defer k.mu.Unlock()
	filed := k.keyring.Current.Load()
	r := k.renewals.of(forOPCUA, identityOf(filed.Identity))
	own := r.InForce
	if r.Next.certified() && time.Now().Before(k.trialEnds) {
		own = r.Next
	}
	if from := (sources{filed, own.chain[0], k.signed, k.readOnly}); from != k.served.from {
		next := *filed
		next.Clients = merge(filed.Clients, k.signed)
		if key, ok := own.key.(*rsa.PrivateKey); ok {
			next.Identity = &certs.Identity{Key: key, Chain: own.chain}
		}
		if k.readOnly {
			next.Clients.Maintainers, next.Clients.ReadOnly = nil, slices.Concat(next.Clients.Maintainers, next.Clients.ReadOnly)
		}
		k.served = served{from, &next, k.served.version + 1}
	}
	return k.served.set, k.served.version
}

// ClientsUnder returns whom the server would trust under another trust item.
func (k *Keeper) ClientsUnder(signed *config.Certificates) (credentials.Clients, error) {
	filed, err := k.filesInUse(signed).LoadClients(nil)
	if err != nil {
		return credentials.Clients{}, err
	}
	return merge(filed.Clients, signed), nil
}

// merge returns the clients that are trusted under an item trust.
func merge(filed credentials.Clients, signed *config.Certificates) credentials.Clients {
	if signed == nil {
		return filed
	}
	if replacesClients(signed) {
		filed.Maintainers, filed.ReadOnly = signed.Maintainers, signed.ReadOnly
	}
	filed.Issuers, filed.CRLs = slices.Concat(filed.Issuers, signed.Issuers), slices.Concat(filed.CRLs, signed.CRLs)
	return filed
}

// SharedKey says if RaSTA runs with the OPC UA key, which the maintenance process holds.
func (k *Keeper) SharedKey() error {
	set, _ := k.Credentials()
	if rasta, err := k.inForce(forRaSTA); err == nil && rasta.owns(set.Identity.Chain[0]) {
		return errors.New("it is the key of OPC UA too, which the maintenance process holds; give RaSTA a key of its own")
	}
	return nil
}
