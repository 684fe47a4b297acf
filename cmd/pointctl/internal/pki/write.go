package pki

import (
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io/fs"
	"os"

	"example.org/pointhost/host/opcua/certs"
)

// Write stores a chain and its key in PEM. Like all functions here it refuses to replace a file, and leaves none half written.
func Write(identity *certs.Identity, certificateFile, keyFile string) error {
	der, err := x509.MarshalPKCS8PrivateKey(identity.Key)
	if err != nil {
		return err
	}
	if err := create(keyFile, 0o600, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der})); err != nil {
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
	return create(file, 0o644, text)
}

// WriteCRL stores a revocation list in PEM.
func WriteCRL(file string, list *x509.RevocationList) error {
	return create(file, 0o644, pem.EncodeToMemory(&pem.Block{Type: "X509 CRL", Bytes: list.Raw}))
}

func create(file string, mode fs.FileMode, data []byte) error {
	f, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err != nil {
		return errors.Join(err, os.Remove(file))
	}
	return nil
}
