package mdm

import (
	"example.org/pointhost/signing"
)

// Package is a file to preload. The MDM does not judge it: only the point knows whose signatures count.
type Package struct {
	Item signing.Item
	Data []byte
	// Digest is what a point will show for it.
	Digest string
}

// NewPackage finds the item in a package.
func NewPackage(data []byte) (Package, error) {
	p, err := signing.Read(data)
	if err != nil {
		return Package{}, err
	}
	return Package{Item: p.Item(), Data: data, Digest: p.ID().String()}, nil
}
