package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/packages"
)

func init() { register(newVerifyCommand) }

func newVerifyCommand() *cobra.Command {
	var (
		configPath string
		asJSON     bool
	)
	command := &cobra.Command{
		Use:   "verify --config point.yaml PACKAGE",
		Short: "Check whether a point would take a package",
		Long: "Verify makes every check of a preload: signatures, target, ABI, fit and self-test.\n" +
			"If the point's store exists, its trust item and version floor count too. Verify\n" +
			"shows each value that changes, writes nothing, and works while pointd runs.",
		Example: "  pointctl verify --config site/point.yaml logic-1.1.0.tar",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			verdict, err := packages.Verify(cmd.Context(), configPath, args[0])
			if err != nil {
				return err
			}
			out := cmd.OutOrStdout()
			if asJSON {
				if err := cli.JSON(out, verdict); err != nil {
					return err
				}
			}
			if !verdict.Accepted {
				return fmt.Errorf("%s: %s", verdict.File, verdict.Cause)
			}
			if !asJSON {
				fmt.Fprintln(out, cli.Text(verdict.String()))
			}
			if !asJSON && verdict.List != nil {
				verdict.Print(out, "  ")
			}
			return nil
		},
	}
	addPointConfigFlag(command.Flags(), &configPath, "the point's configuration `FILE`, or its folder")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cobra.CheckErr(command.MarkFlagRequired("config"))
	return command
}
