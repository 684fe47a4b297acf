package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/packages"
	"example.org/pointhost/host/config"
	"example.org/pointhost/signing"
)

func init() { register(newInspectCommand) }

func newInspectCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show what a package holds, or the id of a public key",
		Long: "Inspect shows the manifest of a package, the keys that its signatures name, and the\n" +
			"text of a configuration. It verifies no signature: 'pointctl verify' does.",
		Example: "  pointctl inspect logic.tar\n  pointctl inspect keys/supplier.pub",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			data, err := packages.Load(args[0])
			if err != nil {
				return err
			}
			// Without its zero bytes, UTF-16 text shows the same mark.
			if head := data[:min(len(data), 256)]; !signing.IsPackage(data) && bytes.Contains(bytes.ReplaceAll(head, []byte{0}, nil), []byte("-----BEGIN")) {
				return inspectKey(cmd, args[0], asJSON)
			}
			report, err := packages.Describe(args[0], data)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), report)
			}
			report.Print(cmd.OutOrStdout(), true)
			return nil
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func inspectKey(cmd *cobra.Command, path string, asJSON bool) error {
	key, err := config.ReadPublicKey(path)
	if err != nil {
		return cli.BadInput(err)
	}
	if asJSON {
		return cli.JSON(cmd.OutOrStdout(), packages.KeyFiles{Public: path, ID: key.ID()})
	}
	fmt.Fprintf(cmd.OutOrStdout(), "public key   %s\nkey id       %v\n", cli.Text(path), key.ID())
	return nil
}
