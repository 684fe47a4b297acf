package main

import (
	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/incident"
)

func init() { register(newReplayCommand) }

func newReplayCommand() *cobra.Command {
	var (
		module, export string
		from, to       int
		list, asJSON   bool
	)
	command := &cobra.Command{
		Use:   "replay JOURNAL",
		Short: "Run a point's journal again, or turn part of it into a scenario",
		Long: `Replay gives a module the inputs that a point has recorded, and compares the outputs.
JOURNAL is a file from "pointctl mdm journal", or the folder journal in a point's store.
Without --module, each step runs on the module that made it, if that is a built-in one.`,
		Example: `  pointctl replay w1.journal --module logic-1.0.0.tar
  pointctl replay w1.journal --list
  pointctl replay w1.journal --from 412 --to 430 --export incident.yaml`,
		Args: cobra.ExactArgs(1),
		RunE: mustPrint(func(cmd *cobra.Command, args []string) error {
			j, err := incident.Load(args[0], from, to)
			if err != nil {
				return cli.BadInput(err)
			}
			defer j.Close()
			out := cmd.OutOrStdout()
			if list {
				return j.List(out, asJSON)
			}
			if err := j.Use(cmd.Context(), module); err != nil {
				return cli.BadInput(err)
			}
			if export != "" {
				return j.Export(out, export)
			}
			return j.Replay(cmd.Context(), out, asJSON)
		}),
	}
	flags := command.Flags()
	flags.StringVar(&module, "module", "", "replay every step on this .wasm `FILE`, package, builtin:reference, builtin:c or builtin:rust")
	flags.BoolVar(&list, "list", false, "list the entries, with the numbers of the steps")
	flags.StringVar(&export, "export", "", "write the steps to a new scenario `FILE`; without --from, the last 200")
	flags.IntVar(&from, "from", 0, "the number of the first `STEP`")
	flags.IntVar(&to, "to", 0, "the number of the last `STEP`")
	flags.BoolVar(&asJSON, "json", false, "print JSON")
	command.MarkFlagsMutuallyExclusive("list", "export")
	command.MarkFlagsMutuallyExclusive("json", "export")
	return command
}
