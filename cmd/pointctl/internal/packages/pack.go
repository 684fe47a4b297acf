package packages

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/sandbox"
	"example.org/pointhost/host/sci"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// Request is a manifest as the flags of pack spell it.
type Request struct {
	Item, Name, Version string
	Packages, Targets   []string
}

// Pack returns the unsigned package of a file that a point could load.
func (r Request) Pack(ctx context.Context, path string) ([]byte, error) {
	payload, err := tester.Load(path)
	if err != nil {
		return nil, cli.BadInput(err)
	}
	if signing.IsPackage(payload) {
		return nil, cli.BadInput(fmt.Errorf("%s: this is a package already", path))
	}
	if r.Item == "" && (strings.HasSuffix(path, ".wasm") || bytes.HasPrefix(payload, []byte("\x00asm"))) {
		r.Item = signing.Logic.String()
	}
	manifest, err := r.manifest()
	if err != nil {
		return nil, cli.BadInput(fmt.Errorf("%s: %w", path, err))
	}
	if payload, err = loadable(ctx, manifest.Item, path, payload); err != nil {
		return nil, cli.BadInput(err)
	}
	data, err := pack.New(manifest, payload)
	return data, cli.BadInput(fileError(path, err))
}

func (r Request) manifest() (m signing.Manifest, err error) {
	if r.Item == "" {
		return m, errors.New("this is no WebAssembly module, so say what it is with --item safety, config or trust")
	}
	m.Name = r.Name
	if m.Item, err = signing.ParseItem(r.Item); err != nil {
		return m, fmt.Errorf("--item: %w", err)
	}
	if m.Version, err = signing.ParseVersion(r.Version); err != nil {
		return m, fmt.Errorf("--version: %w", err)
	}
	if m.Packages, err = tester.ParsePackages(r.Packages); err != nil {
		return m, err
	}
	for _, target := range r.Targets {
		id, err := sci.ParseID(strings.TrimSpace(target))
		if err != nil {
			return m, fmt.Errorf("--target: %w", err)
		}
		m.Targets = append(m.Targets, id.String())
	}
	return m, nil
}

// loadable returns the payload as it goes into the package. Text loses its encoding
// and line ends, so that a file gives one package on whichever system it was saved.
func loadable(ctx context.Context, item signing.Item, path string, data []byte) (_ []byte, err error) {
	switch item {
	case signing.Logic:
		return data, fileError(path, instantiate(ctx, data))
	case signing.Trust:
		return config.TrustPayload(path, data)
	case signing.Safety:
		_, err = config.ParseSafety(path, data)
	case signing.Config:
		_, err = config.ParseOther(path, data)
	}
	if err != nil {
		return nil, err
	}
	return yamlfile.Text(path, data)
}

func instantiate(ctx context.Context, wasm []byte) error {
	module, err := sandbox.Compile(ctx, wasm)
	if err != nil {
		return err
	}
	_, err = module.Instantiate(ctx)
	return errors.Join(err, module.Close())
}
