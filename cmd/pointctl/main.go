// Command pointctl is the tool for everyone who works with a point: the demo,
// the test harness, signing, the MDM, an interlocking and the live view.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/version"
)

// commands holds the constructor of each top-level command.
var commands []func() *cobra.Command

func register(constructors ...func() *cobra.Command) { commands = append(commands, constructors...) }

func main() { os.Exit(run(os.Args[1:])) }

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:           "pointctl",
		Short:         "Test, sign, roll out and watch the logic of EULYNX points",
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("{{.Name}} {{.Version}}\n")
	for _, command := range commands {
		root.AddCommand(command())
	}
	addHelp(root)
	root.SetGlobalNormalizationFunc(flagSpelling)
	addCompletion(root)
	return root
}

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends a command that does not heed the first

	root := newRoot()
	started := false
	markStart(root, &started)
	root.SetArgs(args)

	command, err := root.ExecuteContextC(ctx)
	if errors.Is(err, context.Canceled) && ctx.Err() != nil {
		err = context.Cause(ctx) // names the signal
	}
	if err != nil && !started {
		err = cli.BadInput(fmt.Errorf("%w (see '%s --help')", err, command.CommandPath()))
	}
	if err != nil && !errors.Is(err, cli.ErrReported) {
		fmt.Fprintln(os.Stderr, "pointctl:", cli.Text(err.Error()))
	}
	return cli.ExitCode(err)
}

// markStart tells cobra's complaints about the command line from the errors of a
// command, and makes an unknown subcommand one of the former.
func markStart(command *cobra.Command, started *bool) {
	if runE := command.RunE; runE != nil {
		command.RunE = func(c *cobra.Command, args []string) error {
			*started = true
			return runE(c, args)
		}
	} else {
		command.Args = cobra.NoArgs
		command.RunE = func(c *cobra.Command, _ []string) error { return c.Help() }
	}
	for _, sub := range command.Commands() {
		markStart(sub, started)
	}
}
