package mdm

import (
	"cmp"
	"sync"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// Package is a file to preload. The MDM does not judge it: only the point knows whose signatures count.
type Package struct {
	Item signing.Item
	Data []byte
	// Digest is what a point will show for it.
	Digest string
	// Version and Targets are as the manifest states them, if it can be read.
	Version string
	Targets []string
	// File names it in messages, and may be empty.
	File string

	gzip func() []byte // nil for a file that is sent as it is
}

// Compress prepares the package's gzip, which a transfer would otherwise wait for. Any goroutine may call it.
func (p Package) Compress() {
	if p.gzip != nil {
		p.gzip()
	}
}

// NewPackage finds the item in a package, or in its gzip.
func NewPackage(data []byte) (Package, error) {
	plain, err := signing.Plain(data)
	if err != nil {
		return Package{}, err
	}
	p, err := signing.Read(plain)
	if err != nil {
		return Package{}, err
	}
	gzip := sync.OnceValue(func() []byte {
		packed := pack.Gzip(plain)
		if len(data) < len(packed) && signing.IsGzip(data) {
			return data // from a better compressor
		}
		return packed
	})
	contents, _ := p.Unverified() // the point says what is wrong with it
	manifest := contents.Manifest
	return Package{Item: p.Item(), Data: plain, Digest: p.ID().String(), Version: string(manifest.Version), Targets: manifest.Targets, gzip: gzip}, nil
}

func (p Package) String() string { return cmp.Or(p.File, p.Item.String()+" "+p.Version) }
