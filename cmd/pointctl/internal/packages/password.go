package packages

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"golang.org/x/term"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config/yamlfile"
)

// PasswordHelp says where a password comes from.
const PasswordHelp = `The password is the first line of --password-file (- for standard input), or else
$POINTCTL_PASSWORD, or else $COSIGN_PASSWORD. Failing those, a terminal is asked.`

var errNoPassword = errors.New("no password: give --password-file, set POINTCTL_PASSWORD, or run this in a terminal")

// Password finds the password of a key.
type Password struct {
	// File is the value of --password-file.
	File string
}

// given returns the password that needs no prompt, or errNoPassword.
func (p Password) given() ([]byte, error) {
	if p.File != "" {
		text, err := p.read()
		line, _, _ := bytes.Cut(text, []byte("\n"))
		return line, cli.BadInput(err)
	}
	for _, name := range []string{"POINTCTL_PASSWORD", "COSIGN_PASSWORD"} {
		if value, set := os.LookupEnv(name); set {
			return []byte(value), nil
		}
	}
	return nil, cli.BadInput(errNoPassword)
}

func (p Password) read() ([]byte, error) {
	if p.File != "-" {
		return loadText(p.File)
	}
	data, err := io.ReadAll(io.LimitReader(os.Stdin, maxSmallFile))
	if err != nil {
		return nil, err
	}
	return yamlfile.Text("standard input", data)
}

// get asks twice for the password of a new key.
func (p Password) get(ctx context.Context, key string, isNew bool) ([]byte, error) {
	password, err := p.given()
	if !errors.Is(err, errNoPassword) || !term.IsTerminal(int(os.Stdin.Fd())) {
		return password, err
	}
	if password, err = prompt(ctx, "Password for "+cli.Text(key)); err != nil || !isNew {
		return password, err
	}
	again, err := prompt(ctx, "The same again")
	if err == nil && !bytes.Equal(password, again) {
		err = cli.BadInput(errors.New("the two passwords differ"))
	}
	return password, err
}

// prompt puts the terminal's echo back on when the user interrupts it.
func prompt(ctx context.Context, question string) ([]byte, error) {
	fd := int(os.Stdin.Fd())
	state, err := term.GetState(fd)
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(os.Stderr, "%s: ", question)
	defer fmt.Fprintln(os.Stderr)
	var answer []byte
	done := make(chan error, 1)
	go func() {
		var err error
		answer, err = term.ReadPassword(fd)
		done <- err
	}()
	select {
	case err := <-done:
		return answer, err
	case <-ctx.Done():
		return nil, errors.Join(errors.New("interrupted"), term.Restore(fd, state))
	}
}
