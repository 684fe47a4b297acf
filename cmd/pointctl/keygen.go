package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/packages"
)

func init() { register(newKeygenCommand) }

func newKeygenCommand() *cobra.Command {
	var (
		password           packages.Password
		noPassword, asJSON bool
	)
	command := &cobra.Command{
		Use:   "keygen NAME",
		Short: "Make a key pair for signing packages",
		Long: "Keygen writes an ECDSA P-256 key pair: NAME.key, encrypted as cosign does it, and\n" +
			"NAME.pub, for the trust policy. It never overwrites a file.\n\n" + packages.PasswordHelp,
		Example: "  pointctl keygen keys/supplier\n  pointctl keygen keys/manager --password-file secret.txt",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			source := &password
			if noPassword {
				source = nil
			}
			files, err := packages.Keygen(cmd.Context(), args[0], source)
			if err != nil {
				return err
			}
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), files)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "private key  %s\npublic key   %s\nkey id       %v\n", cli.Text(files.Private), cli.Text(files.Public), files.ID)
			return nil
		},
	}
	command.Flags().StringVar(&password.File, "password-file", "", "read the password from this `FILE`")
	command.Flags().BoolVar(&noPassword, "no-password", false, "leave the key unprotected, for tests")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	command.MarkFlagsMutuallyExclusive("password-file", "no-password")
	return command
}
