package packages

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// KeyFiles describes a key pair, or its public half.
type KeyFiles struct {
	Private string         `json:"private,omitempty"`
	Public  string         `json:"public"`
	ID      signing.Digest `json:"id"`
}

// Keygen writes NAME.key and NAME.pub, and overwrites neither. Without a
// password source, the key has the empty password.
func Keygen(ctx context.Context, name string, source *Password) (KeyFiles, error) {
	name = strings.TrimSuffix(strings.TrimSuffix(name, ".key"), ".pub")
	files := KeyFiles{Private: name + ".key", Public: name + ".pub"}
	if filepath.Base(files.Private) == ".key" {
		return files, cli.BadInput(errors.New("the key needs a name, such as keys/supplier"))
	}
	for _, path := range []string{files.Private, files.Public} {
		if _, err := os.Lstat(path); err == nil {
			return files, cli.BadInput(fmt.Errorf("%s: the file exists, and a key is never overwritten", path))
		}
	}
	password, err := newPassword(ctx, files.Private, source)
	if err != nil {
		return files, err
	}
	key, err := pack.GenerateKey()
	if err != nil {
		return files, err
	}
	files.ID = key.Public().ID()
	return files, files.write(key, password)
}

// newPassword refuses an empty one, which is mostly a script's unset variable.
func newPassword(ctx context.Context, path string, source *Password) ([]byte, error) {
	if source == nil {
		return nil, nil
	}
	password, err := source.get(ctx, path, true)
	if errors.Is(err, errNoPassword) || err == nil && len(password) == 0 {
		if err == nil {
			err = errors.New("the password is empty")
		}
		return nil, cli.BadInput(fmt.Errorf("%s: %w; --no-password makes an unprotected key", path, err))
	}
	return password, err
}

func (f KeyFiles) write(key *pack.Key, password []byte) error {
	private, err := key.PEM(password)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(f.Private), 0o750); err != nil {
		return cli.BadInput(fileError(f.Private, err))
	}
	if err := cli.CreateFile(f.Private, private, 0o600); err != nil {
		return cli.BadInput(fileError(f.Private, err))
	}
	if err := cli.CreateFile(f.Public, key.Public().PEM(), 0o644); err != nil {
		_ = os.Remove(f.Private) // half a pair, which has signed nothing
		return cli.BadInput(fileError(f.Public, err))
	}
	return nil
}

// loadKey tries the empty password before it asks, so an unprotected key needs none.
func loadKey(ctx context.Context, path string, source Password) (*pack.Key, error) {
	text, err := yamlfile.Load(path, maxSmallFile)
	if err != nil {
		return nil, cli.BadInput(err)
	}
	if decoded, err := yamlfile.Text(path, text); err == nil { // Otherwise ParseKey says what it is.
		text = decoded
	}
	key, err := pack.ParseKey(text, nil)
	if errors.Is(err, pack.ErrPassword) {
		key, err = pack.ParseKey(text, func() ([]byte, error) { return source.get(ctx, path, false) })
	}
	if err != nil {
		return nil, cli.BadInput(fmt.Errorf("%s: %w", path, err))
	}
	return key, nil
}
