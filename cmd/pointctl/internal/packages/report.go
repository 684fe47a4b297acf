package packages

import (
	"fmt"
	"io"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config"
	"example.org/pointhost/signing"
)

// Report is what a package says of itself.
type Report struct {
	File       string           `json:"file"`
	ID         signing.Digest   `json:"id"`
	Manifest   signing.Manifest `json:"manifest"`
	Size       int              `json:"payload_size"`
	CSS        *config.Checksum `json:"css,omitempty"`
	CSNS       *config.Checksum `json:"csns,omitempty"`
	Signatures []Signature      `json:"signatures"`
	// Text is the payload of any item but logic, for the signer to read.
	Text string `json:"text,omitempty"`
}

// Signature names the key that a signature claims to be from. That is zero if it does not say.
type Signature struct {
	Label string         `json:"label"`
	Key   signing.Digest `json:"key"`
}

// Describe checks that a package is consistent in itself. It trusts no signature.
func Describe(path string, data []byte) (*Report, error) {
	r, err := describe(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r.File = path
	return r, nil
}

func describe(data []byte) (*Report, error) {
	pkg, err := signing.Read(data)
	if err != nil {
		return nil, err
	}
	c, err := pkg.Unverified()
	if err != nil {
		return nil, err
	}
	r := &Report{ID: c.ID, Manifest: c.Manifest, Size: len(c.Payload), Signatures: []Signature{}}
	for _, s := range pkg.Signatures() {
		if s.Manifest != c.ID {
			return nil, signing.Altered.Errorf("the signature %s was made over another manifest", s.Label)
		}
		r.Signatures = append(r.Signatures, Signature{s.Label, s.Key})
	}
	if err := r.readPayload(c.Payload); err != nil {
		return nil, signing.BadPayload.Errorf("%w", err)
	}
	return r, nil
}

func (r *Report) readPayload(payload []byte) error {
	item := r.Manifest.Item
	if item == signing.Logic {
		return nil
	}
	r.Text = string(payload)
	switch item {
	case signing.Safety:
		safety, err := config.ParseSafety(item.PayloadName(), payload)
		r.CSS = new(safety.CSS())
		return err
	case signing.Config:
		other, err := config.ParseOther(item.PayloadName(), payload)
		r.CSNS = new(other.CSNS())
		return err
	default:
		_, err := config.ParseTrust(item.PayloadName(), payload)
		return err
	}
}

// Print writes the report for people, with or without the text of the payload.
func (r *Report) Print(w io.Writer, withText bool) {
	row := func(name, format string, args ...any) {
		fmt.Fprintf(w, "%-10s %s\n", name, cli.Text(fmt.Sprintf(format, args...)))
	}
	m := &r.Manifest
	row("package", "%s", r.File)
	row("item", "%v", m.Item)
	if m.Name != "" {
		row("name", "%s", m.Name)
	}
	row("version", "%v", m.Version)
	row("id", "%v", r.ID)
	row("payload", "%v (%d bytes)", m.Payload, r.Size)
	switch {
	case m.Item == signing.Logic:
		row("abi", "%d", m.ABI)
		row("packages", "%v", m.Packages)
	case r.CSS != nil:
		row("css", "%v", r.CSS)
	case r.CSNS != nil:
		row("csns", "%v", r.CSNS)
	}
	if len(m.Targets) == 0 {
		row("targets", "any point")
	} else {
		row("targets", "%s", strings.Join(m.Targets, ", "))
	}
	if len(r.Signatures) == 0 {
		row("signature", "none")
	}
	for _, s := range r.Signatures {
		if s.Key == (signing.Digest{}) {
			row("signature", "%s, which names no key (not verified)", s.Label)
		} else {
			row("signature", "%s, key %v (not verified)", s.Label, s.Key)
		}
	}
	if withText && r.Text != "" {
		fmt.Fprintf(w, "\n%s:\n", m.Item.PayloadName())
		for line := range strings.Lines(r.Text) {
			fmt.Fprintf(w, "  %s\n", cli.Text(strings.TrimRight(line, "\r\n")))
		}
	}
}
