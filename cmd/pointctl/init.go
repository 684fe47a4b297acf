package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"syscall"
	"unicode"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/site"
)

func init() { register(newInitCommand) }

func newInitCommand() *cobra.Command {
	var options site.Options
	var fleet fleetFlags
	command := &cobra.Command{
		Use:   "init DIR",
		Short: "Write a simulated site that runs as it is, or a fleet from a sheet",
		Long: "Init writes point.yaml for one simulated point, fresh keys and certificates, and the\n" +
			"reference logic as a signed package. All is on 127.0.0.1: the point listens on UDP N\n" +
			"and N+1 and for OPC UA on N+2; the interlocking sends from N+4 and N+5.\n\n" +
			"With --inventory it writes a fleet: one CA, one trust policy, one mdm.yaml, and a folder\n" +
			"for each row. Run again, it adds the new rows and touches nothing else.",
		Example: "  pointctl init site\n  pointd --config site/point.yaml\n  pointctl init fleet --inventory points.xlsx",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if fleet.wanted(cmd) {
				return fleet.run(cmd, args[0])
			}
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
`, s.Name, cli.Text(s.Dir), shellWord(s.Config()))
			return nil
		},
	}
	command.Flags().IntVar(&options.BasePort, "base-port", site.DefaultBasePort, "the first port `N`")
	fleet.add(command)
	return command
}

// shellWord quotes a path where need be, for a command that the user may paste.
func shellWord(path string) string {
	special := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != filepath.Separator && !strings.ContainsRune("/.-_+:", r)
	}
	if strings.ContainsFunc(path, special) {
		path = "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return cli.Text(path)
}
