package signing_test

import (
	"archive/tar"
	"bytes"
	"encoding/base64"
	"io"
	"testing"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

var (
	supplier, second, manager = must(pack.GenerateKey()), must(pack.GenerateKey()), must(pack.GenerateKey())
	stranger                  = must(pack.GenerateKey())
)

func role(name string, threshold int, keys ...*pack.Key) signing.Role {
	r := signing.Role{Name: name, Threshold: threshold}
	for _, key := range keys {
		r.Keys = append(r.Keys, key.Public())
	}
	return r
}

func twoRoles() *signing.Policy {
	return &signing.Policy{Roles: []signing.Role{role("supplier", 1, supplier, second), role("manager", 1, manager)}}
}

func logic(keys ...*pack.Key) []byte {
	return must(pack.New(signing.Manifest{Item: signing.Logic, Version: "1.0.0"}, []byte("the module"), keys...))
}

func verify(p *signing.Policy, data []byte) (*signing.Verified, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	return p.Verify(pkg)
}

func wantReason(t *testing.T, err error, want signing.Reason) {
	t.Helper()
	if signing.ReasonOf(err) != want || (err == nil) != (want == signing.NoReason) {
		t.Errorf("got %v, want the reason %v", err, want)
	}
}

type member struct {
	tar.Header
	body []byte
}

func file(name string, body []byte) member { return member{tar.Header{Name: name}, body} }

func untar(data []byte) []member {
	var members []member
	for r := tar.NewReader(bytes.NewReader(data)); ; {
		header, err := r.Next()
		if err != nil {
			return members
		}
		members = append(members, file(header.Name, must(io.ReadAll(r))))
	}
}

func retar(members ...member) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, m := range members {
		m.Size = int64(len(m.body))
		must(0, w.WriteHeader(&m.Header))
		must(w.Write(m.body))
	}
	must(0, w.Close())
	return out.Bytes()
}

func hint(key *pack.Key) []byte {
	id := key.Public().ID()
	return base64.StdEncoding.AppendEncode(nil, id[:])
}
