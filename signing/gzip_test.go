package signing_test

import (
	"bytes"
	"slices"
	"testing"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func TestAGzipIsJudgedAsItsPackage(t *testing.T) {
	for _, tc := range containers() {
		t.Run(tc.name, func(t *testing.T) {
			_, err := verify(twoRoles(), pack.Gzip(tc.data))
			wantReason(t, err, tc.want)
		})
	}
}

func TestFormsOfGzip(t *testing.T) {
	plain := logic(supplier, manager)
	good, largest := pack.Gzip(plain), slices.Concat(plain, make([]byte, 16<<20-len(plain)))
	wrongSum := bytes.Clone(good)
	wrongSum[len(good)-8] ^= 1
	for _, tc := range []container{
		{"two members", slices.Concat(pack.Gzip(plain[:700]), pack.Gzip(plain[700:])), signing.NoReason},
		{"padded as bsdtar does", slices.Concat(good, make([]byte, 10240-len(good))), signing.NoReason},
		{"16 MiB unpacked", pack.Gzip(largest), signing.NoReason},
		{"a byte more", pack.Gzip(append(largest, 0)), signing.TooLarge},
		{"a wrong checksum", wrongSum, signing.Malformed},
		{"text behind", slices.Concat(good, []byte("and something else")), signing.Malformed},
		{"twice", pack.Gzip(good), signing.Malformed},
	} {
		t.Run(tc.name, func(t *testing.T) {
			_, err := verify(twoRoles(), tc.data)
			wantReason(t, err, tc.want)
		})
	}
	for n := 2; n < len(good); n++ {
		if _, err := signing.Read(good[:n]); signing.ReasonOf(err) != signing.Cut {
			t.Fatalf("%d of %d bytes: %v", n, len(good), err)
		}
	}
}

func TestGunzipStopsReadingAtTheLimit(t *testing.T) {
	bomb := bytes.NewReader(bytes.Repeat(pack.Gzip(make([]byte, 1<<20)), 10_000))
	_, err := signing.Gunzip(bomb)
	if wantReason(t, err, signing.TooLarge); bomb.Size()-int64(bomb.Len()) > 64<<10 {
		t.Errorf("read %d bytes", bomb.Size()-int64(bomb.Len()))
	}
}
