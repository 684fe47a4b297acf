package main

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/packages"
)

func init() { register(newPackCommand) }

func newPackCommand() *cobra.Command {
	var (
		request packages.Request
		output  packageOutput
	)
	command := &cobra.Command{
		Use:   "pack FILE --version VERSION",
		Short: "Put a module or a configuration into an unsigned package",
		Long: "Pack checks that a point could load FILE, and writes it with a manifest into a tar\n" +
			"file for 'pointctl sign'. The same input always gives the same bytes.\n\n" +
			"FILE is a module for the item logic; builtin:reference, builtin:c and builtin:rust stand for the\n" +
			"embedded ones. For the other items it is YAML with these sections:\n\n" +
			"  safety  point, sci, rasta, wiring\n" +
			"  config  network, smi\n" +
			"  trust   trust, certificates\n\n" +
			"An item replaces all its sections: what FILE leaves out takes the default, not the point's value.",
		Example: "  pointctl pack logic.wasm --version 1.1.0 -o logic-1.1.0.tar\n" +
			"  pointctl pack w1.yaml --item safety --version 2.0.0 --target W1",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			data, err := request.Pack(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return output.save(cmd, data, strings.TrimPrefix(strings.TrimSuffix(args[0], filepath.Ext(args[0])), "builtin:")+"-"+request.Version+".tar")
		},
	}
	flags := command.Flags()
	flags.StringVar(&request.Version, "version", "", "the `VERSION` of the package, such as 1.1.0")
	flags.StringVar(&request.Item, "item", "", "the `ITEM`: logic, safety, config or trust (default logic, for a module)")
	flags.StringVar(&request.Name, "name", "", "a `NAME` for people")
	flags.StringSliceVar(&request.Packages, "packages", nil, "the functional packages that the logic implements, as a `LIST` (default all)")
	flags.StringSliceVar(&request.Targets, "target", nil, "the points that may take the package, as a `LIST` of identifiers (default any)")
	output.addFlags(command, "the name of the input, with -VERSION.tar")
	cobra.CheckErr(command.MarkFlagRequired("version"))
	return command
}

// packageOutput is where pack and sign write a package, and how they report it.
type packageOutput struct {
	path          string
	force, asJSON bool
}

func (o *packageOutput) addFlags(command *cobra.Command, byDefault string) {
	command.Flags().StringVarP(&o.path, "out", "o", "", "write the package to this `FILE` (default "+byDefault+")")
	command.Flags().BoolVar(&o.force, "force", false, "overwrite a file even if signatures or other contents are lost")
	command.Flags().BoolVar(&o.asJSON, "json", false, "print JSON")
}

func (o *packageOutput) save(cmd *cobra.Command, data []byte, byDefault string) error {
	if o.path == "" {
		o.path = byDefault
	}
	report, err := packages.Describe(o.path, data)
	if err != nil {
		return err
	}
	if err := packages.Save(o.path, data, o.force); err != nil {
		return err
	}
	if o.asJSON {
		return cli.JSON(cmd.OutOrStdout(), report)
	}
	report.Print(cmd.OutOrStdout(), false)
	return nil
}
