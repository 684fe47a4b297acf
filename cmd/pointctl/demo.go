package main

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/pointctl/internal/demo"
	"example.org/pointhost/cmd/pointctl/internal/site"
	"example.org/pointhost/host/daemon"
)

// demoPatience ends a demo that hangs. It allows for an emulated or very small machine.
const demoPatience = 5 * time.Minute

func init() { register(newDemoCommand) }

func newDemoCommand() *cobra.Command {
	var verbose bool
	command := &cobra.Command{
		Use:   "demo",
		Short: "Swap the logic of a running point, on loopback",
		Long: "Demo runs a simulated point, an interlocking and an MDM over real sockets on free\n" +
			"ports. It checks every step, and exits 0 only if all of them held.",
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log := slog.New(slog.DiscardHandler)
			if verbose {
				log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), demoPatience)
			defer cancel()
			out := cmd.OutOrStdout()
			return demo.Stage(ctx, site.Options{MDMWait: time.Second}, log, func(s *site.Site, _ *daemon.Daemon) error {
				fmt.Fprintf(out, "Point %s on 127.0.0.1: RaSTA on UDP %d and %d, encrypted OPC UA on TCP %d.\n", s.Name, s.Port(0), s.Port(1), s.Port(2))
				return demo.Tell(ctx, out, s)
			})
		},
	}
	command.Flags().BoolVarP(&verbose, "verbose", "v", false, "show the point's own log too")
	return command
}
