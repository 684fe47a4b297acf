package main

import (
	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/pointctl/internal/packages"
)

func init() { register(newSignCommand) }

func newSignCommand() *cobra.Command {
	var (
		signer packages.Signer
		output packageOutput
	)
	command := &cobra.Command{
		Use:   "sign PACKAGE",
		Short: "Sign or countersign a package, or attach a signature made elsewhere",
		Long: "Sign adds one signature over the manifest of a package, and leaves the others as\n" +
			"they are. It works offline, with keys from pointctl, cosign or openssl.\n\n" + packages.PasswordHelp,
		Example: `  pointctl sign logic.tar --key keys/supplier.key

  tar -xf logic.tar manifest.json
  openssl dgst -sha256 -sign manager.pem -out manager.der manifest.json
  pointctl sign logic.tar --signature manager.der --pub manager.pub

  pointctl sign logic.tar --bundle manager.sigstore.json`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			data, err := signer.Sign(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return output.save(cmd, data, args[0])
		},
	}
	flags := command.Flags()
	flags.StringVar(&signer.Key, "key", "", "sign with the private key in this `FILE`")
	flags.StringVar(&signer.Password.File, "password-file", "", "read the key's password from this `FILE`")
	flags.StringVar(&signer.Bundle, "bundle", "", "attach the bundle in this `FILE`, from cosign sign-blob")
	flags.StringVar(&signer.Signature, "signature", "", "attach the signature in this `FILE`: DER from openssl, or raw r and s from PKCS #11")
	flags.StringVar(&signer.Public, "pub", "", "check the attached signature with the public key or certificate in this `FILE`")
	flags.StringVar(&signer.Label, "label", "", "store the signature as signatures/`LABEL`.sigstore.json (default the start of the key's id)")
	output.addFlags(command, "PACKAGE itself")
	command.MarkFlagsOneRequired("key", "bundle", "signature")
	command.MarkFlagsMutuallyExclusive("key", "bundle", "signature")
	command.MarkFlagsMutuallyExclusive("key", "pub")
	return command
}
