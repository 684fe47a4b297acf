package opcua

import "example.org/pointhost/host/internal/credentials"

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
	c, err := credentials.Files(f).Load()
	if err != nil {
		return err
	}
	return c.Damage
}

// supplier is a [Keeper] that also stands in for the files, for a server that may not read any.
type supplier interface {
	// Credentials may wait only if it is to look for newer ones.
	Credentials(look bool) *credentials.Set
}

func (s *Server) load(always bool) (loaded bool, err error) {
	if s.supplier != nil {
		return false, nil
	}
	return s.keyring.Refresh(credentials.Files(s.files), credentials.Files.Load, always)
}

// Reload reads the files again, and ends the sessions whose role they no longer give. After an error the old
// ones stay in force. The server does the same by itself if a file has changed when a client connects or renews its keys.
func (s *Server) Reload() error { return s.reload(true) }

// FileFault says why the files did not load when they were last read. A new server might not start with them. It may wait for the disk.
func (s *Server) FileFault() error { return s.keyring.Fault() }

// Skipped is that of [Contents], for the certificates in force.
func (s *Server) Skipped() error { return s.current().Skipped }

func (s *Server) reload(always bool) error {
	loaded, err := s.load(always)
	if !loaded {
		return err
	}
	s.log.Info("OPC UA certificates reloaded")
	s.Recheck()
	return nil
}

// fresh returns the credentials that the files give now, with the identity that is in force.
func (s *Server) fresh() *credentials.Set {
	c := *s.filed()
	if s.keeper != nil {
		c.Identity = s.keeper.Identity(c.Identity)
	}
	return &c
}

func (s *Server) filed() *credentials.Set {
	if s.supplier != nil {
		return s.supplier.Credentials(true)
	}
	if err := s.reload(false); err != nil {
		s.log.Error("OPC UA certificates not reloaded; the old ones stay in force", "error", err)
	}
	return s.current()
}

func (s *Server) current() *credentials.Set {
	if s.supplier != nil {
		return s.supplier.Credentials(false)
	}
	return s.keyring.Current.Load()
}

func (s *Server) uri() string { return s.current().Identity.URI() }
