package ssi

import (
	"bytes"
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"slices"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/internal/credentials"
	"example.org/pointhost/host/rasta/transport"
	"example.org/pointhost/host/store"
)

// maxPEM is that of package transport.
const maxPEM = 1 << 20

// UseNetwork reads the files of a boot's network, and returns it with the keeper in charge of its TLS.
func (k *Keeper) UseNetwork(network transport.Config) (transport.Config, error) {
	var (
		filed *identity
		cas   []*x509.Certificate
		err   error
	)
	if network.Protocol == transport.TLS {
		if filed, cas, err = k.loadTLS(network.TLS); err != nil {
			return network, err
		}
		network.Keeper = k
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	k.rasta.overTLS, k.rasta.filed, k.rasta.cas = network.Keeper != nil, filed, cas
	return network, nil
}

// CheckTLS says whether those of the files can be used that neither a renewal nor a trust item has replaced.
func CheckTLS(s *store.Store, files transport.Credentials, signed *config.Certificates) error {
	k, _ := Open(s, credentials.Files{}, System, nil) // a renewal that is lost replaces nothing
	k.SetTrust(signed, false)
	_, _, err := k.loadTLS(files)
	return err
}

func (k *Keeper) loadTLS(files transport.Credentials) (own *identity, cas []*x509.Certificate, err error) {
	k.mu.Lock()
	otherCAs := k.signed != nil && len(k.signed.RaSTACAs) > 0
	k.mu.Unlock()
	own, err = loadPair(files)
	if err != nil && !k.renewed(forRaSTA) {
		return nil, nil, err
	}
	cas, err = loadCAs(files.CA)
	if err != nil && !otherCAs {
		return nil, nil, err
	}
	return own, cas, nil
}

func readPEM(path string) ([]byte, error) {
	text, err := yamlfile.Load(path, maxPEM)
	return bytes.TrimPrefix(text, []byte("\uFEFF")), err
}

func loadPair(files transport.Credentials) (*identity, error) {
	certificate, err := readPEM(files.Certificate)
	if err != nil {
		return nil, err
	}
	key, err := readPEM(files.Key)
	if err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair(certificate, key)
	if err != nil {
		return nil, fmt.Errorf("%s with %s: %w", files.Certificate, files.Key, err)
	}
	chain, err := x509.ParseCertificates(slices.Concat(pair.Certificate...))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", files.Certificate, err)
	}
	return &identity{pair.PrivateKey.(crypto.Signer), chain}, nil // as every key is that crypto/tls loads
}

func loadCAs(path string) (cas []*x509.Certificate, err error) {
	text, err := readPEM(path)
	if err != nil {
		return nil, err
	}
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		if ca, err := x509.ParseCertificate(block.Bytes); err == nil {
			cas = append(cas, ca)
		}
	}
	if cas == nil {
		return nil, errors.New(path + ": no certificate in PEM form")
	}
	return cas, nil
}
