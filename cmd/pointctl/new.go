package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/starter"
)

func init() { register(newNewCommand) }

func newNewCommand() *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use:   "new DIR --lang c|go|rust",
		Short: "Write a module project with a complete point logic",
		Long: `Write a point logic that passes the conformance suite, with its bindings, a Makefile,
a scenario and a README. "make" in DIR builds logic.wasm, and needs no network.
No file is overwritten.`,
		Example: `  pointctl new mylogic --lang rust
  cd mylogic && make assess`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			language, err := starter.ParseLanguage(name)
			if err != nil {
				return cli.BadInput(err)
			}
			if args[0] == "" {
				return cli.BadInput(errors.New(`the name of the folder is empty; "." is the present one`))
			}
			files, err := starter.Write(args[0], language)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %d files to %s. In that folder, make builds logic.wasm and make assess checks it; README.md has the rest.\n",
				len(files), cli.Text(args[0]))
			return nil
		},
	}
	cmd.Flags().StringVar(&name, "lang", "", "the `LANGUAGE`: c, go or rust")
	_ = cmd.MarkFlagRequired("lang") // The flag exists.
	return cmd
}
