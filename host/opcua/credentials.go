package opcua

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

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
	c, err := f.load()
	if err != nil {
		return err
	}
	return c.damage()
}

type credentials struct {
	identity *certs.Identity
	clients  Clients
	// skipped holds all that could not be parsed, and skippedReaders those that were listed as read-only.
	skipped, skippedReaders []certs.Skipped
}

func (f Files) load() (*credentials, error) {
	identity, err := certs.LoadIdentity(f.Certificate, f.Key)
	if err != nil {
		return nil, err
	}
	maintainers, skipped, err := certs.LoadUsable(f.Maintainers)
	if err != nil {
		return nil, err
	}
	readers, skippedReaders, err := certs.LoadUsable(f.ReadOnly)
	if err != nil {
		return nil, err
	}
	issuers, skippedIssuers, err := certs.LoadUsable(f.Issuers)
	if err != nil {
		return nil, err
	}
	trust, err := certs.LoadTrust(certs.TrustFiles{CRLs: f.CRLs})
	if err != nil {
		return nil, err
	}
	clients := Clients{maintainers, readers, issuers, trust.CRLs}
	if err := clients.Check(); err != nil {
		return nil, err
	}
	c := &credentials{identity, clients, slices.Concat(skipped, skippedReaders, skippedIssuers), skippedReaders}
	if err := c.damage(); err != nil && len(maintainers) == 0 {
		return nil, err
	}
	return c, nil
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

// keyring holds the last credentials that loaded without a fault.
type keyring struct {
	files   Files
	current atomic.Pointer[credentials]

	mu    sync.Mutex
	stamp string
	fault error // of the latest load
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
	if err == nil && k.current.Load() != nil {
		err = c.damage() // a file may be half written, and what it held before is known
	}
	if k.fault = err; err == nil {
		k.current.Store(c)
	}
	return err == nil, err
}

// Reload reads the files again, and ends the sessions whose role they no longer give. After an error the old
// ones stay in force. The server does the same by itself if a file has changed when a client connects or renews its keys.
func (s *Server) Reload() error { return s.reload(true) }

// FileFault says why the files did not load when they were last read. A new server might not start with them. It may wait for the disk.
func (s *Server) FileFault() error {
	s.credentials.mu.Lock()
	defer s.credentials.mu.Unlock()
	return s.credentials.fault
}

func (s *Server) reload(always bool) error {
	loaded, err := s.credentials.load(always)
	if !loaded {
		return err
	}
	s.log.Info("OPC UA certificates reloaded")
	s.Recheck()
	return nil
}

// fresh returns the credentials that the files give now, with the identity that is in force.
func (s *Server) fresh() *credentials {
	c := *s.filed()
	if s.keeper != nil {
		c.identity = s.keeper.Identity(c.identity)
	}
	return &c
}

func (s *Server) filed() *credentials {
	if err := s.reload(false); err != nil {
		s.log.Error("OPC UA certificates not reloaded; the old ones stay in force", "error", err)
	}
	return s.credentials.current.Load()
}

func (s *Server) uri() string { return s.credentials.current.Load().identity.URI() }
