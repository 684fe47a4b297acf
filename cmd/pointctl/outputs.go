package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
)

// mustPrint wraps a command whose result is what it prints. If that is lost, as on a full disk, the command has not held.
func mustPrint(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		out := &heedfulWriter{to: cmd.OutOrStdout()}
		cmd.SetOut(out)
		err := run(cmd, args)
		return cmp.Or(cli.BadInput(out.err), err)
	}
}

// heedfulWriter keeps the first error.
type heedfulWriter struct {
	to  io.Writer
	err error
}

func (w *heedfulWriter) Write(p []byte) (int, error) {
	n, err := w.to.Write(p)
	w.err = cmp.Or(w.err, err)
	return n, err
}

// refuseClashes refuses an output that would overwrite an input or another output. An empty name is none.
func refuseClashes(outputs, inputs []string) error {
	for i, out := range outputs {
		target, err := os.Stat(out)
		if out == "" || err == nil && !target.Mode().IsRegular() && !target.IsDir() { // A terminal or a pipe takes any number.
			continue
		}
		isTarget := func(name string) bool {
			other, _ := os.Stat(name) // A file that is not there is the same as no other.
			return os.SameFile(other, target) || name != "" && filepath.Clean(name) == filepath.Clean(out)
		}
		switch {
		case err == nil && target.IsDir():
			return fmt.Errorf("%s: this is a folder, not the name of a file to write", out)
		case slices.ContainsFunc(inputs, isTarget):
			return fmt.Errorf("%s: the output would overwrite an input", out)
		case slices.ContainsFunc(outputs[:i], isTarget):
			return fmt.Errorf("%s: two outputs would go to this one file", out)
		}
	}
	return nil
}

// replaceAll writes files that belong together. None is replaced until all are written, so that a
// full disk leaves neither a page that ends after its verdict nor two files of different runs.
func replaceAll(files map[string][]byte) error {
	draft := func(name string) string { return fmt.Sprintf("%s.%d.tmp", name, os.Getpid()) }
	for name, data := range files {
		if err := cli.CreateFile(draft(name), data, 0o666); err != nil {
			return err
		}
		defer os.Remove(draft(name)) //nolint:errcheck // it is gone once it is renamed
	}
	for name := range files {
		if err := os.Rename(draft(name), name); err != nil {
			return err
		}
	}
	return nil
}
