package main

import (
	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/pointctl/internal/tester"
)

func init() { register(newDiffCommand) }

func newDiffCommand() *cobra.Command {
	var packages []string
	var o surveyOptions
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Compare the behaviour of two logic modules",
		Long: `Explore two modules together. Either they behave alike, or the shortest scenario file
that passes on A and fails on B is printed. Each module is a .wasm file, a package,
` + tester.Reference + ", " + tester.C + " or " + tester.Rust + ".",
		Example: `  pointctl diff logic-1.0.0.tar logic-1.1.0.tar --config site/point.yaml
  pointctl diff ` + tester.Reference + ` logic.wasm --out difference.yaml`,
		Args: cobra.ExactArgs(2),
		RunE: mustPrint(func(cmd *cobra.Command, modules []string) error { return o.run(cmd, packages, modules...) }),
	}
	addPackagesFlag(cmd, &packages)
	o.add(cmd)
	return cmd
}
