package opcua

import (
	"crypto/x509"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"example.org/pointhost/host/opcua/certs"
)

// Files names the server's certificate and key, and whom it trusts. An entry of a list may be a folder.
type Files struct {
	Certificate, Key string
	// Maintainers and ReadOnly hold clients' own certificates, or CAs. The one nearest to a client in its chain gives the role.
	Maintainers, ReadOnly []string
	Issuers               []string // CAs that only complete chains
	CRLs                  []string
}

// Check reads the files, and returns an error that names the first bad one.
func (f Files) Check() error {
	_, err := f.load()
	return err
}

type credentials struct {
	identity    *certs.Identity
	trust       *certs.Trust // of both roles
	maintainers []*x509.Certificate
}

func (f Files) load() (*credentials, error) {
	identity, err := certs.LoadIdentity(f.Certificate, f.Key)
	if err != nil {
		return nil, err
	}
	maintainers, err := certs.LoadTrusted(f.Maintainers)
	if err != nil {
		return nil, err
	}
	trust, err := certs.LoadTrust(certs.TrustFiles{Trusted: f.ReadOnly, Issuers: f.Issuers, CRLs: f.CRLs})
	if err != nil {
		return nil, err
	}
	for _, c := range maintainers {
		if slices.ContainsFunc(trust.Trusted, c.Equal) {
			return nil, fmt.Errorf("the certificate of %q is listed for both roles; keep it in one", c.Subject.CommonName)
		}
	}
	trust.Trusted = append(trust.Trusted, maintainers...)
	return &credentials{identity, trust, maintainers}, nil
}

// stamp changes when one of the files does.
func (f Files) stamp() string {
	var b strings.Builder
	for _, file := range certs.Expand(slices.Concat([]string{f.Certificate, f.Key}, f.Maintainers, f.ReadOnly, f.Issuers, f.CRLs)) {
		if info, err := os.Stat(file); err == nil {
			fmt.Fprintln(&b, file, info.Size(), info.Mode(), info.ModTime().UnixNano())
		}
	}
	return b.String()
}

func (c *credentials) role(chain []*x509.Certificate) (Role, error) {
	anchor, err := c.trust.Verify(chain, time.Now())
	switch {
	case err != nil:
		return 0, err
	case slices.ContainsFunc(c.maintainers, anchor.Equal):
		return Maintainer, nil
	default:
		return ReadOnly, nil
	}
}

// keyring holds the last credentials that loaded without a fault.
type keyring struct {
	files   Files
	current atomic.Pointer[credentials]

	mu    sync.Mutex
	stamp string
}

func (k *keyring) load(always bool) (loaded bool, err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	stamp := k.files.stamp()
	if stamp == k.stamp && !always {
		return false, nil
	}
	k.stamp = stamp
	c, err := k.files.load()
	if err == nil {
		k.current.Store(c)
	}
	return err == nil, err
}

// Reload reads the files again, and ends the sessions whose role they no longer give. After an error the old
// ones stay in force. The server does the same by itself if a file has changed when a client connects or renews its keys.
func (s *Server) Reload() error { return s.reload(true) }

func (s *Server) reload(always bool) error {
	loaded, err := s.credentials.load(always)
	if !loaded {
		return err
	}
	s.log.Info("OPC UA certificates reloaded")
	for _, c := range s.gate.members() {
		if err := c.checkRole(); err != nil {
			c.stop(err)
		}
	}
	return nil
}

// fresh returns the credentials that the files give now.
func (s *Server) fresh() *credentials {
	if err := s.reload(false); err != nil {
		s.log.Error("OPC UA certificates not reloaded; the old ones stay in force", "error", err)
	}
	return s.credentials.current.Load()
}

func (s *Server) uri() string { return s.credentials.current.Load().identity.URI() }
