package main

import (
	"errors"
	"fmt"
	"math"
	"syscall"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/pointctl/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/site"
)

func init() { register(newInitCommand) }

func newInitCommand() *cobra.Command {
	var options site.Options
	command := &cobra.Command{
		Use:   "init DIR",
		Short: "Write a simulated site that runs as it is",
		Long: "Init writes point.yaml for one simulated point, fresh keys and certificates, and the\n" +
			"reference logic as a signed package. All is on 127.0.0.1: the point listens on UDP N\n" +
			"and N+1 and for OPC UA on N+2; the interlocking sends from N+4 and N+5.",
		Example: "  pointctl init site\n  pointd --config site/point.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if last := math.MaxUint16 + 1 - site.Ports; options.BasePort < 1 || options.BasePort > last {
				return cli.BadInput(fmt.Errorf("--base-port %d is not from 1 to %d", options.BasePort, last))
			}
			s, err := site.Write(args[0], options)
			if errors.Is(err, syscall.ENOTDIR) {
				return cli.BadInput(fmt.Errorf("%s: a file stands where the folder should be", args[0]))
			}
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), `Wrote the site of point %[1]s to %[2]s. Its private keys have no password: they are for trials.

  pointd --config %[3]s                   run the point
  pointctl interlocking --config %[3]s    throw it
  pointctl mdm status --config %[3]s      see its logic
`, s.Name, cli.Text(s.Dir), cli.Text(s.Config()))
			return nil
		},
	}
	command.Flags().IntVar(&options.BasePort, "base-port", site.DefaultBasePort, "the first port `N`")
	return command
}
