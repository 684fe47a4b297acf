package pki

import (
	"crypto/x509"
	"encoding/pem"
	"errors"
	"os"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/opcua/certs"
)

// Write stores a chain and its key in PEM. Like all functions here it refuses to replace a file, and leaves none half written.
func Write(identity *certs.Identity, certificateFile, keyFile string) error {
	der, err := x509.MarshalPKCS8PrivateKey(identity.Key)
	if err != nil {
		return err
	}
	if err := cli.CreateFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}), 0o600); err != nil {
		return err
	}
	if err := WriteCertificates(certificateFile, identity.Chain...); err != nil {
		return errors.Join(err, os.Remove(keyFile))
	}
	return nil
}

// WriteCertificates stores certificates in PEM.
func WriteCertificates(file string, certificates ...*x509.Certificate) error {
	var text []byte
	for _, c := range certificates {
		text = append(text, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: c.Raw})...)
	}
	return cli.CreateFile(file, text, 0o644)
}

// WriteCRL stores a revocation list in PEM.
func WriteCRL(file string, list *x509.RevocationList) error {
	return cli.CreateFile(file, pem.EncodeToMemory(&pem.Block{Type: "X509 CRL", Bytes: list.Raw}), 0o644)
}
