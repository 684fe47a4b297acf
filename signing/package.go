package signing

import (
	"archive/tar"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"example.org/pointhost/signing/internal/layout"
)

// The limits of a package.
const (
	MaxSize       = 16 << 20
	MaxSignatures = 16

	maxTrustSize    = 256 << 10 // a point copies trust packages into its index
	maxManifestSize = 256 << 10
	maxBundleSize   = 32 << 10
	blockSize       = 512
)

// Package is a well-formed container, of which nothing is verified yet.
type Package struct {
	item       Item
	manifest   []byte
	payload    []byte
	signatures []Signature
}

// Contents is a manifest with the payload whose digest it gives.
type Contents struct {
	// ID is the digest of the manifest.
	ID       Digest
	Manifest Manifest
	Payload  []byte
}

// IsPackage tells a tar file, or a gzip that may hold one, from a bare payload by its first block.
func IsPackage(data []byte) bool {
	const magicOffset = 257
	return IsGzip(data) || bytes.HasPrefix(data, []byte(layout.Manifest+"\x00")) ||
		len(data) >= blockSize && bytes.HasPrefix(data[magicOffset:], []byte("ustar"))
}

// Read takes a package apart, or its gzip. The result refers to data, which must not change.
func Read(data []byte) (*Package, error) {
	data, err := Plain(data)
	if err != nil {
		return nil, err
	}
	if !IsPackage(data) {
		return nil, notAPackage(data)
	}
	p := new(Package)
	if err := eachMember(data, p.add); err != nil {
		// A later format may well have members that this one has not.
		if newer := checkFormat(p.manifest); newer != nil {
			return nil, newer
		}
		return nil, err
	}
	switch {
	case p.manifest == nil:
		return nil, Malformed.Errorf("the package has no %s", layout.Manifest)
	case p.payload == nil:
		return nil, Malformed.Errorf("the package has no payload")
	case p.item == Trust && len(data) > maxTrustSize:
		return nil, TooLarge.Errorf("the package is larger than the limit of %d KiB for the item trust", maxTrustSize>>10)
	}
	return p, nil
}

func notAPackage(data []byte) error {
	switch {
	case len(data) == 0:
		return Cut.Errorf("the file is empty")
	case bytes.HasPrefix(data, []byte("\x00asm")):
		return Unsigned.Errorf("this is a bare WebAssembly module; pack and sign it")
	default:
		return Malformed.Errorf("the file is not a package (a tar file)")
	}
}

// eachMember visits the regular members, and insists on the end mark with nothing behind it.
func eachMember(data []byte, visit func(name string, body []byte) error) error {
	source := bytes.NewReader(data)
	archive := tar.NewReader(source)
	seen := map[string]bool{}
	for end := 0; ; {
		header, err := archive.Next()
		switch {
		case errors.Is(err, io.EOF):
			return checkEnd(data, end)
		case errors.Is(err, io.ErrUnexpectedEOF):
			return errCut(data)
		case err != nil && !errors.Is(err, tar.ErrInsecurePath):
			return Malformed.Errorf("the tar header after byte %d is damaged", end)
		case seen[header.Name]:
			return DuplicateMember.Errorf("the package holds %.80q twice", header.Name)
		}
		seen[header.Name] = true
		start := len(data) - source.Len()
		if header.Name == layout.SignatureFolder && header.Typeflag == tar.TypeDir && header.Size == 0 {
			end = start // tar(1) lists the folder before its files
			continue
		}
		if err := checkHeader(header); err != nil {
			return err
		}
		if header.Size > int64(source.Len()) {
			return errCut(data)
		}
		end = start + int(header.Size)
		if err := visit(header.Name, data[start:end:end]); err != nil {
			return err
		}
	}
}

func checkHeader(h *tar.Header) error {
	if strings.HasPrefix(h.Name, "/") || strings.Contains(h.Name, `\`) || slices.Contains(strings.Split(h.Name, "/"), "..") {
		return PathEscape.Errorf("the member %.80q leads out of the package", h.Name)
	}
	regular := h.Typeflag == tar.TypeReg
	for key := range h.PAXRecords {
		regular = regular && !strings.HasPrefix(key, "GNU.sparse.")
	}
	if !regular {
		return UnexpectedMember.Errorf("the member %.80q is not a regular file", h.Name)
	}
	return nil
}

// checkEnd is needed because archive/tar takes a file that stops between two
// members as whole, and does not look behind the end mark.
func checkEnd(data []byte, end int) error {
	if len(bytes.TrimLeft(data[end:], "\x00")) > 0 {
		return Malformed.Errorf("there is data behind the last member")
	}
	if padded := (end + blockSize - 1) / blockSize * blockSize; len(data) < padded+2*blockSize {
		return errCut(data)
	}
	return nil
}

func errCut(data []byte) error {
	return Cut.Errorf("the package is incomplete: it ends after %d bytes", len(data))
}

func (p *Package) add(name string, body []byte) error {
	if name == layout.Manifest {
		if len(body) > maxManifestSize {
			return TooLarge.Errorf("the manifest is larger than the limit of %d KiB", maxManifestSize>>10)
		}
		p.manifest = body
		return nil
	}
	if label, ok := layout.SignatureLabel(name); ok {
		if len(p.signatures) == MaxSignatures {
			return TooLarge.Errorf("the package has more signatures than the limit of %d", MaxSignatures)
		}
		sig, err := ParseSignature(label, body)
		if err != nil {
			return Malformed.Errorf("%s: %w", name, err)
		}
		p.signatures = append(p.signatures, sig)
		return nil
	}
	for _, item := range Items() {
		if name == item.PayloadName() && p.payload == nil {
			p.item, p.payload = item, body
			return nil
		}
	}
	return UnexpectedMember.Errorf("the member %.80q does not belong in the package", name)
}

// ID returns the digest of the manifest. Countersigning does not change it.
func (p *Package) ID() Digest { return Sum(p.manifest) }

// Item returns the item that the name of the payload stands for.
func (p *Package) Item() Item { return p.item }

// ManifestBytes returns the bytes that the signatures cover.
func (p *Package) ManifestBytes() []byte { return p.manifest }

// Signatures lists the signatures in the order of the file.
func (p *Package) Signatures() []Signature { return slices.Clone(p.signatures) }

// Unverified parses the manifest and checks the payload against it, without
// regard to any signature. Trust its result only after [Policy.Verify].
func (p *Package) Unverified() (Contents, error) {
	if err := checkFormat(p.manifest); err != nil {
		return Contents{}, err
	}
	c := Contents{ID: p.ID(), Payload: p.payload}
	if err := c.Manifest.UnmarshalJSON(p.manifest); err != nil {
		return Contents{}, Malformed.Errorf("%s: %w", layout.Manifest, err)
	}
	if c.Manifest.Item != p.item {
		return Contents{}, Altered.Errorf("the manifest is for the item %v, but the payload is %s", c.Manifest.Item, p.item.PayloadName())
	}
	if Sum(p.payload) != c.Manifest.Payload {
		return Contents{}, Altered.Errorf("%s does not match its digest in the manifest", p.item.PayloadName())
	}
	return c, nil
}
