package signing_test

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/signing"
)

type container struct {
	name string
	data []byte
	want signing.Reason
}

func containers() []container {
	good := logic(supplier, manager)
	parts := untar(good)
	with := func(more ...member) []byte { return retar(slices.Concat(parts, more)...) }
	special := func(kind byte) []byte {
		return retar(parts[0], member{Header: tar.Header{Name: "logic.wasm", Typeflag: kind, Linkname: "manifest.json"}})
	}
	var crowd []member
	for i := range signing.MaxSignatures - 1 {
		crowd = append(crowd, file(fmt.Sprintf("signatures/%d.sigstore.json", i), parts[2].body))
	}
	gnu := slices.Clone(parts)
	for i := range gnu {
		gnu[i].Format = tar.FormatGNU
	}
	return []container{
		{"as packed", good, signing.NoReason},
		{"padded as tar does", append(slices.Clone(good), make([]byte, 4096)...), signing.NoReason},
		{"GNU headers", retar(gnu...), signing.NoReason},
		{"another order, with the folder", retar(member{Header: tar.Header{Name: "signatures/", Typeflag: tar.TypeDir}}, parts[3], parts[2], parts[1], parts[0]), signing.NoReason},
		{"16 signatures", with(crowd[1:]...), signing.NoReason},
		{"17 signatures", with(crowd...), signing.TooLarge},
		{"a large manifest", retar(file("manifest.json", make([]byte, 256<<10+1))), signing.TooLarge},
		{"a large trust item", retar(parts[0], file("trust.yaml", make([]byte, 256<<10))), signing.TooLarge},
		{"empty", nil, signing.Cut},
		{"a bare module", []byte("\x00asm\x01\x00\x00\x00"), signing.Unsigned},
		{"text", bytes.Repeat([]byte("hello\n"), 200), signing.Malformed},
		{"a second manifest", with(parts[0]), signing.DuplicateMember},
		{"a second payload", with(file("logic.wasm", []byte("other"))), signing.DuplicateMember},
		{"a second signature of one name", with(parts[2]), signing.DuplicateMember},
		{"another item's payload too", with(file("trust.yaml", nil)), signing.UnexpectedMember},
		{"an unknown member", with(file("README", nil)), signing.UnexpectedMember},
		{"another spelling", with(file("./logic.wasm", nil)), signing.UnexpectedMember},
		{"a parent path", with(file("../logic.wasm", nil)), signing.PathEscape},
		{"a parent path within", with(file("signatures/../../x.sigstore.json", nil)), signing.PathEscape},
		{"a parent path in a long name", with(file(strings.Repeat("a", 300)+"/../../x", nil)), signing.PathEscape},
		{"an absolute path", with(file("/logic.wasm", nil)), signing.PathEscape},
		{"a Windows path", with(file(`..\logic.wasm`, nil)), signing.PathEscape},
		{"a symbolic link", special(tar.TypeSymlink), signing.UnexpectedMember},
		{"a hard link", special(tar.TypeLink), signing.UnexpectedMember},
		{"a pipe", special(tar.TypeFifo), signing.UnexpectedMember},
		{"a second archive behind", slices.Concat(good, good), signing.Malformed},
		{"no manifest", retar(parts[1:]...), signing.Malformed},
		{"no payload", retar(parts[0], parts[2], parts[3]), signing.Malformed},
		{"junk for a signature", with(file("signatures/x.sigstore.json", []byte("{}"))), signing.Malformed},
		{"a newer format with new members", retar(file("manifest.json", []byte(`{"format":2}`)), file("logic.cwasm", nil)), signing.NewerFormat},
		{"a payload under another item's name", retar(parts[0], file("trust.yaml", parts[1].body), parts[2], parts[3]), signing.Altered},
	}
}

func TestContainers(t *testing.T) {
	for _, tc := range containers() {
		t.Run(tc.name, func(t *testing.T) {
			_, err := verify(twoRoles(), tc.data)
			wantReason(t, err, tc.want)
		})
	}
}

func TestSizeLimit(t *testing.T) {
	data := make([]byte, 16<<20+1)
	copy(data, logic(supplier, manager))
	_, err := signing.Read(data)
	wantReason(t, err, signing.TooLarge)
	_, err = signing.Read(data[:16<<20])
	wantReason(t, err, signing.NoReason)
}

func TestEveryCutIsNamed(t *testing.T) {
	data := logic(supplier, manager)
	for n := len("manifest.json") + 1; n < len(data); n++ {
		if _, err := signing.Read(data[:n]); signing.ReasonOf(err) != signing.Cut {
			t.Fatalf("%d of %d bytes: %v", n, len(data), err)
		}
	}
}

func TestNoChangedByteChangesWhatIsAccepted(t *testing.T) {
	data := logic(supplier, manager)
	want := must(verify(twoRoles(), data))
	for i := range data {
		changed := slices.Clone(data)
		changed[i] ^= 1 << (i % 8)
		got, err := verify(twoRoles(), changed)
		if err == nil && !reflect.DeepEqual(got, want) || err != nil && signing.ReasonOf(err) == signing.NoReason {
			t.Fatalf("byte %d: %+v, %v", i, got, err)
		}
	}
}

// FuzzRead holds that every refusal is one line with a reason, that an accepted
// file means the same to a plain tar reader, and that only what was signed verifies.
func FuzzRead(f *testing.F) {
	for _, c := range containers() {
		if len(c.data) < 16<<10 {
			f.Add(c.data)
		}
	}
	// Each fuzzing process makes other keys, so only the fixture verifies in all of them.
	policy := fixturePolicy()
	signed := must(verify(policy, fixture("v1/logic.tar")))
	f.Add(fixture("v1/logic.tar"))
	f.Fuzz(func(t *testing.T, data []byte) {
		named := func(err error) bool {
			if err != nil && (signing.ReasonOf(err) == signing.NoReason || strings.ContainsAny(err.Error(), "\n\r\x1b")) {
				t.Fatalf("refusal %q", err)
			}
			return err != nil
		}
		pkg, err := signing.Read(data)
		if named(err) {
			return
		}
		if got, err := policy.Verify(pkg); !named(err) && !reflect.DeepEqual(got.Contents, signed.Contents) {
			t.Fatalf("verified what nobody signed: %+v", got)
		}
		contents, err := pkg.Unverified()
		if named(err) {
			return
		}
		want := map[string][]byte{"manifest.json": pkg.ManifestBytes(), pkg.Item().PayloadName(): contents.Payload}
		r := tar.NewReader(bytes.NewReader(data))
		for header, err := r.Next(); err == nil; header, err = r.Next() {
			if body, ours := want[header.Name]; ours && bytes.Equal(body, must(io.ReadAll(r))) {
				delete(want, header.Name)
			}
		}
		if len(want) > 0 {
			t.Fatalf("tar reads something else for %q", want)
		}
	})
}
