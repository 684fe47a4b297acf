package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/nodeset"
	sdi "example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

func init() { register(newNodesetCommand) }

func newNodesetCommand() *cobra.Command {
	var output string
	command := &cobra.Command{
		Use:   "nodeset smi|sdi [-o FILE]",
		Short: "Export an OPC UA namespace of this project as NodeSet2 XML",
		Long: "Nodeset writes the types of " + smi.Namespace + " or " + sdi.OwnNamespace + ", with their members,\n" +
			"for modelling tools and code generators. The one of SDI builds on the EULYNX nodeset.",
		Example:   "  pointctl nodeset smi -o Pointhost.SMI.NodeSet2.xml",
		Args:      cobra.ExactArgs(1),
		ValidArgs: []string{"smi", "sdi"},
	}
	command.Flags().StringVarP(&output, "output", "o", "", "write a new `FILE`, not to standard output")
	command.RunE = func(cmd *cobra.Command, args []string) error {
		uri, known := map[string]string{"smi": smi.Namespace, "sdi": sdi.OwnNamespace}[args[0]]
		if !known {
			return cli.BadInput(fmt.Errorf("%.40q is neither smi nor sdi", args[0]))
		}
		text, err := nodeset.Export(uri)
		if err != nil {
			return err
		}
		if output != "" {
			return cli.BadInput(cli.CreateFile(output, text, 0o644))
		}
		_, err = cmd.OutOrStdout().Write(text)
		return err
	}
	return command
}
