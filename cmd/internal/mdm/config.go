package mdm

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"

	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/smi/model"
)

// FileName is the name of the MDM's configuration in a site's folder.
const FileName = "mdm.yaml"

// File is the content of mdm.yaml.
type File struct {
	Certificate, Key string
	Trust            certs.TrustFiles
	Endpoint, Listen string
}

// Config says who the MDM is, whom it trusts, and how it reaches a point.
type Config struct {
	Client uaclient.Config
	// Endpoint is the point to dial. Without one, the MDM waits at Listen for a reverse connect.
	Endpoint, Listen string
	// Name is the point that is meant, or empty for whichever answers.
	Name string
	// Retry is for transfers, and for the wait for a release.
	Retry Retry
	// Cuts keeps the preloads that were cut. Only a rollout heeds those of earlier runs.
	Cuts CutFolder
}

// LoadConfig is [ReadFile] followed by [File.Load].
func LoadConfig(path string) (Config, error) {
	f, err := ReadFile(path)
	if err != nil {
		return Config{}, err
	}
	return f.Load()
}

// ReadFile reads an MDM's configuration. A site's folder or its point.yaml stands for the mdm.yaml there.
func ReadFile(path string) (f File, err error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	} else if err == nil && strings.EqualFold(filepath.Base(path), "point.yaml") {
		path = filepath.Join(filepath.Dir(path), FileName)
	}
	root, err := yamlfile.Read(path)
	if err != nil {
		return f, err
	}
	err = root.Decode(yamlfile.Fields{
		"format":      yamlfile.Format(1),
		"certificate": yamlfile.Path(&f.Certificate),
		"key":         yamlfile.Path(&f.Key),
		"trust":       yamlfile.Paths(&f.Trust.Trusted),
		"issuers":     yamlfile.Paths(&f.Trust.Issuers),
		"crls":        yamlfile.Paths(&f.Trust.CRLs),
		"endpoint":    yamlfile.Value(&f.Endpoint, model.ParseAddress),
		"listen":      yamlfile.Value(&f.Listen, ParseListen),
	}, "certificate", "key", "trust")
	return f, err
}

// ParseListen reads an address to listen at. Without a host it stands for every interface.
func ParseListen(s string) (string, error) {
	if !strings.HasPrefix(s, ":") {
		return model.ParseAddress(s)
	}
	address, err := model.ParseAddress("any" + s)
	if err != nil {
		return "", fmt.Errorf("%q is not an address such as :4843 or host:4843", s)
	}
	_, port, err := net.SplitHostPort(address)
	return ":" + port, err
}

// Load reads the key and the certificates that the file names.
func (f File) Load() (Config, error) {
	if f.Certificate == "" || f.Key == "" || len(f.Trust.Trusted) == 0 {
		return Config{}, errors.New("an MDM needs a certificate, its key, and the certificates that it trusts")
	}
	identity, err := certs.LoadIdentity(f.Certificate, f.Key)
	if err != nil {
		return Config{}, err
	}
	trust, err := certs.LoadTrust(f.Trust)
	return Config{Client: uaclient.Config{Identity: identity, Trust: trust}, Endpoint: f.Endpoint, Listen: f.Listen}, err
}
