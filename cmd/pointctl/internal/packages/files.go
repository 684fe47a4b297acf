// Package packages is the file handling behind keygen, pack, sign, inspect and verify.
package packages

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// maxSmallFile is the limit of a key, a password or a signature.
const maxSmallFile = 64 << 10

// Load returns the bytes of a package. One that is too large is left for
// [signing.Read] to refuse by name.
func Load(path string) ([]byte, error) {
	data, err := update.ReadFile(path)
	return data, cli.BadInput(err)
}

// loadText reads a small text file, in whichever encoding it was saved.
func loadText(path string) ([]byte, error) {
	data, err := yamlfile.Load(path, maxSmallFile)
	if err == nil {
		data, err = yamlfile.Text(path, data)
	}
	return data, cli.BadInput(err)
}

// fileError names the file once.
func fileError(path string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](err); ok {
		err = linkErr.Err
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}

// Save writes a package, whole or not at all. Without force, it replaces only a
// package whose signatures, if it has any, are all in the new one too. A gzip stays a gzip.
func Save(path string, data []byte, force bool) error {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		if !info.Mode().IsRegular() {
			return cli.BadInput(fmt.Errorf("%s: not a regular file", path))
		}
		if !force && !supersedes(data, path) {
			return cli.BadInput(fmt.Errorf("%s: the file exists, and what it holds would be lost; choose another name or give --force", path))
		}
		mode = info.Mode().Perm()
		if before, err := Load(path); err == nil && signing.IsGzip(before) {
			data = pack.Gzip(data)
		}
	}
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	draft, err := os.CreateTemp(filepath.Dir(target), ".pointctl-*")
	if err != nil {
		return cli.BadInput(fileError(path, err))
	}
	defer os.Remove(draft.Name()) //nolint:errcheck // gone after the rename
	err = cli.Fill(draft, data)
	if err == nil {
		err = os.Chmod(draft.Name(), mode)
	}
	if err == nil {
		err = os.Rename(draft.Name(), target)
	}
	return fileError(path, err)
}

// identity is the same for two signatures of one key over one manifest. One that names no key equals only itself.
func identity(s signing.Signature) [2]signing.Digest {
	return [2]signing.Digest{cmp.Or(s.Key, signing.Sum(s.Value)), s.Manifest}
}

func supersedes(data []byte, path string) bool {
	before, err := Load(path)
	if err != nil || len(before) == 0 {
		return err == nil
	}
	old, oldErr := signing.Read(before)
	next, nextErr := signing.Read(data)
	if oldErr != nil || nextErr != nil {
		return false
	}
	kept := map[[2]signing.Digest]bool{}
	for _, s := range next.Signatures() {
		kept[identity(s)] = true
	}
	for _, s := range old.Signatures() {
		if !kept[identity(s)] {
			return false
		}
	}
	return true
}
