package commission

import (
	"bytes"
	"cmp"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// The files of a fleet. Those without an extension are a certificate and its key.
const (
	pointFile  = "point.yaml"
	trustFile  = "trust.yaml"
	logicFile  = "logic.tar"
	caName     = "keys/ca"
	mdmName    = "pki/mdm"
	viewerName = "pki/viewer"
)

// shared is what all points of a fleet have in common.
type shared struct {
	dir    string
	ca     *pki.CA
	policy signing.Policy
	logic  signing.Manifest
	// mdm and watch are the addresses that points without an endpoint dial, if they are known.
	mdm, watch string
	// madeKeys holds the signing keys that this run has made, by their files. Reading one takes a slow key derivation.
	madeKeys map[string]*pack.Key
	// files holds the files that were read or made, and fresh those of them that are not on the disk yet.
	files, fresh files
}

func loadShared(dir string, o Options) (*shared, error) {
	s := &shared{dir: dir, madeKeys: map[string]*pack.Key{}, files: files{}, fresh: files{}}
	for _, step := range []func(Options) error{s.loadCA, s.loadPolicy, s.loadLogic, s.loadClients} {
		if err := step(o); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *shared) path(name string) string { return filepath.Join(s.dir, filepath.FromSlash(name)) }

func (s *shared) has(name string) bool { return exists(s.path(name)) }

func (s *shared) add(made files) {
	maps.Copy(s.files, made)
	maps.Copy(s.fresh, made)
}

func (s *shared) read(name string) (err error) {
	if s.files[name] == nil {
		s.files[name], err = yamlfile.Load(s.path(name), signing.MaxSize)
	}
	return err
}

func (s *shared) write() error {
	if err := s.fresh.write(s.dir); err != nil {
		return err
	}
	return os.MkdirAll(s.path(mdm.RecordsFolder), 0o755)
}

func (s *shared) loadCA(o Options) (err error) {
	if o.CA == "" && o.CAKey == "" && !s.has(caName+".crt") && !s.has(caName+".key") {
		if s.has(mdm.FileName) {
			return fmt.Errorf("%s is missing; name the fleet's CA with --ca and --ca-key", s.path(caName+".crt"))
		}
		if s.ca, err = pki.NewCA("pointhost fleet CA"); err != nil {
			return err
		}
		made, err := identityFiles(caName, s.ca.Identity)
		s.add(made)
		return err
	}
	certificate, keyFile := cmp.Or(o.CA, s.path(caName+".crt")), cmp.Or(o.CAKey, s.path(caName+".key"))
	if s.ca, err = pki.LoadCA(certificate, keyFile); err != nil {
		return fmt.Errorf("%w; --ca and --ca-key name the CA", err)
	}
	chain := s.ca.Chain
	if time.Now().After(chain[0].NotAfter) {
		return fmt.Errorf("%s: the CA expired on %s", certificate, chain[0].NotAfter.Format(time.DateOnly))
	}
	// Only the certificates are copied, even from a file that also holds the key.
	public := files{caName + ".crt": certificatesPEM(chain)}
	if !s.has(caName + ".crt") {
		s.add(public)
		return nil
	}
	maps.Copy(s.files, public)
	own, err := certs.LoadCertificates(s.path(caName + ".crt"))
	if err == nil && !own[0].Equal(chain[0]) {
		err = fmt.Errorf("%s is not the CA of this fleet, which is %s", certificate, s.path(caName+".crt"))
	}
	return err
}

func readPolicy(path string) (signing.Policy, error) {
	data, err := yamlfile.Load(path, yamlfile.MaxSize)
	if err == nil {
		data, err = config.TrustPayload(path, data)
	}
	if err != nil {
		return signing.Policy{}, err
	}
	return config.ParseTrust(path, data)
}

func (s *shared) loadPolicy(o Options) (err error) {
	switch {
	case s.has(trustFile):
		if s.policy, err = readPolicy(s.path(trustFile)); err != nil || o.Trust == "" {
			return err
		}
		given, err := readPolicy(o.Trust)
		if err == nil && !bytes.Equal(config.FormatTrust(&given), config.FormatTrust(&s.policy)) {
			err = fmt.Errorf("%s is not the policy of this fleet, which is %s", o.Trust, s.path(trustFile))
		}
		return err
	case o.Trust != "":
		s.policy, err = readPolicy(o.Trust)
	default:
		s.policy, err = s.twoRoles()
	}
	if err == nil {
		s.add(files{trustFile: config.FormatTrust(&s.policy)})
	}
	return err
}

// twoRoles has the supplier sign changes of trust too, so that the manager's key alone cannot drop that role.
func (s *shared) twoRoles() (signing.Policy, error) {
	policy := signing.Policy{
		Roles:    []signing.Role{{Name: "supplier", Items: []signing.Item{signing.Logic, signing.Trust}}, {Name: "manager"}},
		Rollback: []signing.Item{signing.Logic, signing.Safety, signing.Config},
	}
	for i := range policy.Roles {
		key, err := s.publicKey("keys/" + policy.Roles[i].Name)
		if err != nil {
			return policy, err
		}
		policy.Roles[i].Keys, policy.Roles[i].Threshold = []*signing.PublicKey{key}, 1
	}
	return policy, policy.Validate()
}

func (s *shared) publicKey(name string) (*signing.PublicKey, error) {
	if s.has(name+".pub") || s.has(name+".key") {
		return config.ReadPublicKey(s.path(name + ".pub"))
	}
	key, err := pack.GenerateKey()
	if err != nil {
		return nil, err
	}
	s.madeKeys[name+".key"] = key
	private, err := key.PEM(nil)
	s.add(files{name + ".key": private, name + ".pub": key.Public().PEM()})
	return key.Public(), err
}

// loadLogic lets a later run start its new points with a later logic.
func (s *shared) loadLogic(o Options) (err error) {
	var data []byte
	source := cmp.Or(o.Logic, s.path(logicFile))
	if o.Logic != "" || s.has(logicFile) {
		data, err = yamlfile.Load(source, signing.MaxSize)
	} else if data, err = s.builtInLogic(); err != nil {
		err = fmt.Errorf("the built-in logic cannot be signed here; name a signed package with --logic: %w", err)
	}
	if err != nil {
		return err
	}
	var verified *signing.Verified
	pkg, err := signing.Read(data)
	if err == nil {
		verified, err = s.policy.Verify(pkg)
	}
	if err != nil {
		return fmt.Errorf("%s: %w; --logic names a package that meets the fleet's trust policy", source, err)
	}
	s.logic = verified.Manifest
	if s.files[logicFile] = data; !s.has(logicFile) {
		s.fresh[logicFile] = data
	}
	return nil
}

func (s *shared) builtInLogic() ([]byte, error) {
	var keys []*pack.Key
	for _, name := range []string{"keys/supplier.key", "keys/manager.key"} {
		if key := s.madeKeys[name]; key != nil {
			keys = append(keys, key)
			continue
		}
		if err := s.read(name); err != nil {
			return nil, err
		}
		key, err := pack.ParseKey(s.files[name], nil)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", s.path(name), err)
		}
		keys = append(keys, key)
	}
	return pack.New(signing.Manifest{Item: signing.Logic, Version: site.FirstVersion}, modules.C(), keys...)
}

func (s *shared) loadClients(o Options) (err error) {
	if s.mdm, err = s.listenAddress(mdmName, o.MDM); err != nil {
		return fmt.Errorf("--mdm: %w", err)
	}
	if s.watch, err = s.listenAddress(viewerName, o.Watch); err != nil {
		return fmt.Errorf("--watch: %w", err)
	}
	return errors.Join(s.loadClient(mdmName, "MDM", "a maintainer", s.mdm), s.loadClient(viewerName, "viewer", "a read-only client", s.watch))
}

func clientFile(name string) string { return filepath.Base(name) + ".yaml" }

// listenAddress falls back on where the client's file says that it listens.
func (s *shared) listenAddress(name, given string) (string, error) {
	if given != "" {
		return model.ParseAddress(given)
	}
	file, _ := mdm.ReadFile(s.path(clientFile(name)))
	address, _ := model.ParseAddress(file.Listen) // without a host it is no address to dial
	return address, nil
}

func (s *shared) loadClient(name, title, role, listen string) error {
	if file := clientFile(name); !s.has(file) {
		text := fmt.Sprintf("# How pointctl reaches the fleet as %s. Paths are relative to this file.\n"+
			"format: 1\ncertificate: %s.crt\nkey: %[2]s.key\ntrust: [%s.crt]\n", role, name, caName)
		if listen != "" {
			text += fmt.Sprintf("listen: %q\n", listen)
		}
		s.add(files{file: []byte(text)})
	}
	if s.has(name + ".crt") {
		chain, err := certs.LoadCertificates(s.path(name + ".crt"))
		s.files[name+".crt"] = certificatesPEM(chain)
		return err
	}
	made, err := s.issue(name, pki.Application{Name: title, URI: "urn:pointhost:" + title})
	s.add(made)
	return err
}

func (s *shared) issue(name string, app pki.Application) (files, error) {
	identity, err := s.ca.Issue(app)
	if err != nil {
		return nil, err
	}
	return identityFiles(name, identity)
}

func identityFiles(name string, identity *certs.Identity) (files, error) {
	key, err := x509.MarshalPKCS8PrivateKey(identity.Key)
	return files{name + ".crt": certificatesPEM(identity.Chain), name + ".key": pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})}, err
}

func certificatesPEM(chain []*x509.Certificate) (text []byte) {
	for _, c := range chain {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: c.Raw})...)
	}
	return text
}
