package config

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/signing"
)

const (
	trustFormat = 1
	maxKeyFile  = 64 << 10
	// keyPrefix starts the base64 text of every P-256 public key.
	keyPrefix = "MFkwEwYHKoZIzj0CAQ"
)

// Trust decodes and validates the trust: section of point.yaml. A key is the name
// of a .pub file, or the key itself.
func Trust(dst *signing.Policy) yamlfile.Decoder { return trustDecoder{files: true}.policy(dst) }

// ParseTrust reads the payload of the item trust. Its keys stand in it, since a
// signature would not cover a file that it names.
func ParseTrust(name string, data []byte) (signing.Policy, error) {
	item, err := trustDecoder{}.file(name, data)
	return item.policy, err
}

// TrustPayload turns a trust file whose keys and certificates may be file names into the payload
// of the item trust, which holds their contents.
func TrustPayload(path string, data []byte) ([]byte, error) {
	item, err := trustDecoder{files: true}.file(path, data)
	if err != nil {
		return nil, err
	}
	payload := FormatTrust(&item.policy)
	if item.certificates != nil {
		payload = append(payload, FormatCertificates(item.certificates)...)
	}
	return payload, nil
}

// FormatTrust writes a valid policy as [ParseTrust] reads it.
func FormatTrust(p *signing.Policy) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "format: %d\ntrust:\n  roles:\n", trustFormat)
	for _, role := range p.Roles {
		fmt.Fprintf(&out, "    %q:\n      threshold: %d\n", role.Name, role.Threshold)
		writeList(&out, "      ", "items", role.Items)
		out.WriteString("      keys:\n")
		for _, key := range role.Keys {
			const indent = "\n          "
			fmt.Fprintf(&out, "        - | # %v%s%s\n", key.ID(), indent, strings.ReplaceAll(strings.TrimSpace(string(key.PEM())), "\n", indent))
		}
	}
	writeList(&out, "  ", "rollback", p.Rollback)
	writeList(&out, "  ", "revoked_keys", p.RevokedKeys)
	writeList(&out, "  ", "revoked_packages", p.RevokedPackages)
	return out.Bytes()
}

func writeList[T fmt.Stringer](out *bytes.Buffer, indent, key string, values []T) {
	if len(values) > 0 {
		fmt.Fprintf(out, "%s%s:\n", indent, key)
	}
	for _, v := range values {
		fmt.Fprintf(out, "%s  - %v\n", indent, v)
	}
}

// trustDecoder decodes a policy; files says whether it may read keys from files.
type trustDecoder struct{ files bool }

type trustItem struct {
	policy       signing.Policy
	certificates *Certificates
}

func (d trustDecoder) file(name string, data []byte) (item trustItem, err error) {
	root, err := yamlfile.Parse(name, data)
	if err == nil {
		err = root.Decode(yamlfile.Fields{
			"format": yamlfile.Format(trustFormat), "trust": d.policy(&item.policy), "certificates": d.certificates(&item.certificates),
		}, "trust")
	}
	return item, err
}

func (d trustDecoder) policy(dst *signing.Policy) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		var p signing.Policy
		err := n.Decode(yamlfile.Fields{
			"roles":            d.roles(&p.Roles),
			"rollback":         yamlfile.List(&p.Rollback, itemName),
			"revoked_keys":     yamlfile.List(&p.RevokedKeys, d.keyID),
			"revoked_packages": yamlfile.List(&p.RevokedPackages, packageID),
		}, "roles")
		if err != nil {
			return err
		}
		*dst = p
		return n.Wrap(p.Validate())
	}
}

func (d trustDecoder) roles(dst *[]signing.Role) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		return n.Pairs(func(name string, _, value yamlfile.Node) error {
			role := signing.Role{Name: name, Threshold: 1}
			err := value.Decode(yamlfile.Fields{
				"keys":      yamlfile.List(&role.Keys, d.key),
				"threshold": yamlfile.Int(&role.Threshold, 1, signing.MaxSignatures),
				"items":     roleItems(&role.Items),
			}, "keys")
			*dst = append(*dst, role)
			return err
		})
	}
}

func roleItems(dst *[]signing.Item) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		err := yamlfile.List(dst, itemName)(n)
		if err == nil && len(*dst) == 0 {
			return n.Errorf("the list is empty; leave the key out for a role that signs every item")
		}
		return err
	}
}

func itemName(dst *signing.Item) yamlfile.Decoder { return yamlfile.Value(dst, signing.ParseItem) }

func packageID(dst *signing.Digest) yamlfile.Decoder { return yamlfile.Value(dst, signing.ParseDigest) }

func (d trustDecoder) key(dst **signing.PublicKey) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		text, err := n.Scalar()
		if err != nil {
			return err
		}
		if strings.Contains(text, "-----BEGIN") || strings.HasPrefix(text, keyPrefix) {
			*dst, err = signing.ParsePublicKey([]byte(text))
			return n.Wrap(err)
		}
		if !d.files {
			return n.Wrap(errors.New("a trust item holds its keys, not file names; pointctl pack puts them in"))
		}
		var path string
		if err := yamlfile.Path(&path)(n); err != nil {
			return err
		}
		*dst, err = ReadPublicKey(path)
		return n.Wrap(err)
	}
}

// keyID decodes a key's ID, or a key in either of its forms.
func (d trustDecoder) keyID(dst *signing.Digest) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		text, err := n.Scalar()
		if err != nil {
			return err
		}
		if lower := strings.ToLower(text); strings.HasPrefix(lower, "sha256:") || strings.Trim(lower, "0123456789abcdef") == "" {
			return packageID(dst)(n)
		}
		var key *signing.PublicKey
		if err := d.key(&key)(n); err != nil {
			return err
		}
		*dst = key.ID()
		return nil
	}
}

// derSequence is the first byte of a key or certificate that is not text.
const derSequence = 0x30

// ReadPublicKey reads a .pub file.
func ReadPublicKey(path string) (*signing.PublicKey, error) {
	data, err := yamlfile.Load(path, maxKeyFile)
	if err != nil {
		return nil, err
	}
	if text, err := yamlfile.Text(path, data); err == nil && !bytes.HasPrefix(data, []byte{derSequence}) {
		data = text
	}
	key, err := signing.ParsePublicKey(data)
	if err != nil {
		return nil, &yamlfile.Error{File: path, Err: err}
	}
	return key, nil
}
