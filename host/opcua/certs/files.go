// Package certs reads the keys, certificates and revocation lists of OPC UA applications, and decides whom they trust.
package certs

import (
	"bytes"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.org/pointhost/host/config/yamlfile"
)

const maxFileSize = 4 << 20

// Identity is a private key with its certificate, followed by that certificate's issuers.
type Identity struct {
	Key   *rsa.PrivateKey
	Chain []*x509.Certificate
}

// URI returns the ApplicationUri in the certificate.
func (id *Identity) URI() string { return URI(id.Chain[0]) }

// LoadIdentity reads an application's certificate and key, each in PEM or DER.
func LoadIdentity(certificateFile, keyFile string) (*Identity, error) {
	chain, err := LoadCertificates(certificateFile)
	if err != nil {
		return nil, err
	}
	if err := checkApplication(chain[0]); err != nil {
		return nil, fileError(certificateFile, err)
	}
	key, err := LoadKey(keyFile)
	if err != nil {
		return nil, err
	}
	if !key.PublicKey.Equal(chain[0].PublicKey) {
		return nil, fileError(keyFile, fmt.Errorf("the key does not belong to the certificate in %s", certificateFile))
	}
	return &Identity{key, chain}, nil
}

// LoadCertificates reads one or more certificates from a file.
func LoadCertificates(file string) ([]*x509.Certificate, error) {
	lists, err := load(file, "CERTIFICATE", "certificate", x509.ParseCertificates)
	return slices.Concat(lists...), err
}

// LoadKey reads an RSA key in the form PKCS #8 or PKCS #1.
func LoadKey(file string) (*rsa.PrivateKey, error) {
	keys, err := load(file, "PRIVATE KEY", "private key", func(der []byte) (any, error) {
		if key, err := x509.ParsePKCS1PrivateKey(der); err == nil {
			return key, nil
		}
		if key, err := x509.ParseECPrivateKey(der); err == nil {
			return key, nil
		}
		return x509.ParsePKCS8PrivateKey(der)
	})
	if err != nil {
		return nil, err
	}
	key, ok := keys[0].(*rsa.PrivateKey)
	if !ok {
		return nil, fileError(file, errors.New("the key is not an RSA key, which OPC UA needs"))
	}
	return key, nil
}

// load parses the PEM blocks whose type ends with the label, or else the whole file as DER.
func load[T any](file, label, what string, parse func([]byte) (T, error)) ([]T, error) {
	data, err := yamlfile.Load(file, maxFileSize)
	if err != nil {
		return nil, err
	}
	return decode(file, data, label, what, parse)
}

func decode[T any](file string, data []byte, label, what string, parse func([]byte) (T, error)) ([]T, error) {
	blocks, err := derBlocks(file, data, label, what)
	if err != nil {
		return nil, fileError(file, err)
	}
	values := make([]T, len(blocks))
	for i, der := range blocks {
		if values[i], err = parse(der); err != nil {
			return nil, parseError(file, what, err)
		}
	}
	return values, nil
}

func parseError(file, what string, err error) error {
	// The text of an ASN.1 error tells people nothing.
	cause, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "x509: "), "asn1:")
	return fileError(file, errors.New(strings.TrimSuffix(fmt.Sprintf("not a valid %s: %s", what, cause), ": ")))
}

func derBlocks(file string, data []byte, label, what string) (blocks [][]byte, err error) {
	const derSequence, longLength = 0x30, 0x80
	if len(data) > 1 && data[0] == derSequence && data[1]&longLength != 0 {
		return [][]byte{data}, nil
	}
	if text, err := yamlfile.Text(file, data); err == nil {
		data = text
	}
	var text []byte
	for _, line := range strings.FieldsFunc(string(data), func(r rune) bool { return r == '\r' || r == '\n' }) {
		// Files that were joined end to end have their byte-order marks in the middle.
		text = append(append(text, strings.Trim(line, " \t\u00a0\ufeff")...), '\n')
	}
	text = bytes.ReplaceAll(text, []byte("----------BEGIN"), []byte("-----\n-----BEGIN"))
	missing, found := bytes.Count(text, []byte("-----BEGIN")), ""
	for block, rest := pem.Decode(text); block != nil; block, rest = pem.Decode(rest) {
		missing, found = missing-1, block.Type
		if !strings.HasSuffix(block.Type, label) {
			continue
		}
		if strings.HasPrefix(block.Type, "ENCRYPTED") || block.Headers["DEK-Info"] != "" {
			return nil, errors.New("the key is encrypted; store it without a password, readable only by its user")
		}
		if len(block.Bytes) == 0 {
			missing++
		}
		blocks = append(blocks, block.Bytes)
	}
	switch {
	case missing > 0:
		return nil, errors.New("a PEM block is damaged or cut short")
	case len(blocks) > 0:
		return blocks, nil
	case found != "":
		return nil, fmt.Errorf("expected a %s, but the file holds a PEM block of the type %.40q", what, found)
	default:
		return nil, fmt.Errorf("the file holds no %s in PEM or DER", what)
	}
}

func fileError(file string, err error) error { return &yamlfile.Error{File: file, Err: err} }

// Expand replaces each folder among the paths by the files in it, without the hidden ones.
func Expand(paths []string) (files []string) {
	for _, path := range paths {
		entries, err := os.ReadDir(path)
		if err != nil {
			files = append(files, path) // loading it names the cause, if it is no file either
		}
		for _, entry := range entries {
			if !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
				files = append(files, filepath.Join(path, entry.Name()))
			}
		}
	}
	return files
}
