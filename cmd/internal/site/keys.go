package site

import (
	"crypto/x509"
	"encoding/pem"
	"maps"
	"runtime/debug"

	"golang.org/x/sync/errgroup"

	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// Keys is the signing keys and OPC UA identities of a site. None has a password.
type Keys struct {
	Supplier, Manager *pack.Key

	point  *certs.Identity // only its key is used, under a certificate for each point
	shared map[string][]byte
}

// NewKeys makes fresh keys.
func NewKeys() (*Keys, error) {
	k := &Keys{shared: map[string][]byte{}}
	var parts [4]map[string][]byte
	var group errgroup.Group
	group.Go(func() (err error) { // one after the other, since a small board has no memory for both
		k.Supplier, parts[0], err = signingKey("supplier")
		if err == nil {
			k.Manager, parts[1], err = signingKey("manager")
		}
		return err
	})
	group.Go(func() (err error) { parts[2], err = identityFiles("mdm", application("MDM")); return err })
	group.Go(func() (err error) { parts[3], err = identityFiles("viewer", application("viewer")); return err })
	group.Go(func() (err error) { k.point, err = pki.SelfSigned(application("point")); return err })
	if err := group.Wait(); err != nil {
		return nil, err
	}
	for _, part := range parts {
		maps.Copy(k.shared, part)
	}
	return k, nil
}

// Pack returns a package with the signatures that the site's policy asks for.
func (k *Keys) Pack(item signing.Item, version signing.Version, payload []byte) ([]byte, error) {
	manifest := signing.Manifest{Item: item, Version: version}
	if item == signing.Logic || item == signing.Trust {
		return pack.New(manifest, payload, k.Supplier, k.Manager)
	}
	return pack.New(manifest, payload, k.Manager)
}

func (k *Keys) files(point string) (map[string][]byte, error) {
	app := application(point)
	app.Key = k.point.Key
	files, err := identityFiles("point", app)
	if err == nil {
		maps.Copy(files, k.shared)
	}
	return files, err
}

func application(name string) pki.Application {
	return pki.Application{Name: name, URI: "urn:pointhost:" + name, Hosts: []string{"127.0.0.1", "localhost"}}
}

func signingKey(name string) (*pack.Key, map[string][]byte, error) {
	key, err := pack.GenerateKey()
	if err != nil {
		return nil, nil, err
	}
	private, err := key.PEM(nil)
	debug.FreeOSMemory() // scrypt has taken 64 MB, which a pointd on the same board needs
	return key, map[string][]byte{"keys/" + name + ".key": private, "keys/" + name + ".pub": key.Public().PEM()}, err
}

func identityFiles(name string, app pki.Application) (map[string][]byte, error) {
	identity, err := pki.SelfSigned(app)
	if err != nil {
		return nil, err
	}
	key, err := x509.MarshalPKCS8PrivateKey(identity.Key)
	return map[string][]byte{
		"pki/" + name + ".crt": pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: identity.Chain[0].Raw}),
		"pki/" + name + ".key": pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}),
	}, err
}
