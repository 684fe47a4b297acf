package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/reference"
)

func init() { register(newReferenceCommand) }

// newReferenceCommand is for "make docs" and "make dist". It is here so that pointd needs no code for its page.
func newReferenceCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "reference POINTD-USAGE",
		Short:   "Write the command reference or the man pages, from the help of pointctl and pointd",
		Example: "  pointctl reference cmd/pointd/usage.txt --markdown docs/commands.md --man man",
		Args:    cobra.ExactArgs(1),
		Hidden:  true,
	}
	markdown := cmd.Flags().String("markdown", "", "write the reference to this `FILE`")
	man := cmd.Flags().String("man", "", "write the man pages into this `FOLDER`")
	cmd.MarkFlagsOneRequired("markdown", "man")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		usage, err := os.ReadFile(args[0])
		if err != nil {
			return cli.BadInput(err)
		}
		manual := reference.New(newRoot(), exitCodes, string(usage))
		if *markdown != "" {
			if err := os.WriteFile(*markdown, []byte(manual.Markdown()), 0o666); err != nil {
				return err
			}
		}
		if *man == "" {
			return nil
		}
		if err := os.MkdirAll(*man, 0o777); err != nil {
			return err
		}
		for name, page := range manual.ManPages() {
			if err := os.WriteFile(filepath.Join(*man, name), []byte(page), 0o666); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}
