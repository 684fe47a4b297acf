package packages

import (
	"context"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// Signer names the files of one signature: Key, or Bundle, or Signature with Public.
type Signer struct {
	Key, Bundle, Signature, Public string
	Label                          string
	Password                       Password
}

// Sign returns the package of a file with one more signature.
func (s Signer) Sign(ctx context.Context, path string) ([]byte, error) {
	data, err := Load(path)
	if err != nil {
		return nil, err
	}
	// Before any prompt for a password.
	if _, err := Describe(path, data); err != nil {
		return nil, err
	}
	if s.Key == "" {
		return s.attach(data)
	}
	key, err := loadKey(ctx, s.Key, s.Password)
	if err != nil {
		return nil, err
	}
	data, err = pack.Sign(data, key, s.Label)
	return data, fileError(path, err)
}

func (s Signer) attach(data []byte) (_ []byte, err error) {
	var public *signing.PublicKey
	if s.Public != "" {
		if public, err = config.ReadPublicKey(s.Public); err != nil {
			return nil, cli.BadInput(err)
		}
	}
	if s.Bundle != "" {
		bundle, err := loadText(s.Bundle)
		if err != nil {
			return nil, err
		}
		data, err = pack.AttachBundle(data, bundle, public, s.Label)
		return data, fileError(s.Bundle, err)
	}
	if public == nil {
		return nil, cli.BadInput(errors.New("--signature needs the signer's public key in --pub"))
	}
	der, err := loadSignature(s.Signature)
	if err != nil {
		return nil, err
	}
	data, err = pack.AttachDER(data, der, public, s.Label)
	return data, fileError(s.Signature, err)
}

// loadSignature also takes base64 and hex, as key management services give them. DER is never either.
func loadSignature(path string) ([]byte, error) {
	raw, err := yamlfile.Load(path, maxSmallFile)
	if text, textErr := yamlfile.Text(path, raw); textErr == nil {
		digits := strings.Join(strings.Fields(string(text)), "")
		if decoded, decodeErr := hex.DecodeString(digits); decodeErr == nil {
			raw = decoded
		} else if decoded, decodeErr := base64.StdEncoding.DecodeString(digits); decodeErr == nil {
			raw = decoded
		}
	}
	return raw, cli.BadInput(err)
}
