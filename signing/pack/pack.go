// Package pack makes and signs packages. It holds everything that touches a
// private key, and a point does not link it.
package pack

import (
	"archive/tar"
	"bytes"
	"encoding/json"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/internal/layout"
)

// New returns a package, signed by each of the keys. It fills in the payload's
// digest and, for logic, the present ABI and all functional packages where the
// manifest gives none. Without keys, the same input gives the same bytes.
func New(m signing.Manifest, payload []byte, keys ...*Key) ([]byte, error) {
	m.Payload = signing.Sum(payload)
	if m.Item == signing.Logic && m.ABI == 0 {
		m.ABI = abi.Version
	}
	if m.Item == signing.Logic && m.Packages == 0 {
		m.Packages = abi.AllPackages
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	manifest, err := json.MarshalIndent(m, "", "  ")
	if err != nil {
		return nil, err
	}
	data, err := write(append(manifest, '\n'), m.Item, payload, nil)
	for _, key := range keys {
		if err == nil {
			data, err = Sign(data, key, "")
		}
	}
	return data, err
}

// write returns only what the reader accepts, so its limits hold here too.
func write(manifest []byte, item signing.Item, payload []byte, signatures []signing.Signature) ([]byte, error) {
	type member struct {
		name string
		body []byte
	}
	members := []member{{layout.Manifest, manifest}, {item.PayloadName(), payload}}
	for _, s := range signatures {
		members = append(members, member{layout.SignatureMember(s.Label), s.Bundle})
	}
	var out bytes.Buffer
	archive := tar.NewWriter(&out)
	for _, m := range members {
		header := tar.Header{Name: m.name, Size: int64(len(m.body)), Mode: 0o644, ModTime: time.Unix(0, 0), Format: tar.FormatUSTAR}
		if err := archive.WriteHeader(&header); err != nil {
			return nil, err
		}
		if _, err := archive.Write(m.body); err != nil {
			return nil, err
		}
	}
	if err := archive.Close(); err != nil {
		return nil, err
	}
	if _, err := signing.Read(out.Bytes()); err != nil {
		return nil, err
	}
	return out.Bytes(), nil
}
