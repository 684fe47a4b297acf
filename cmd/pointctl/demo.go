package main

import (
	"context"
	"fmt"
	"io"
	"net"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/watch/web"
	"example.org/pointhost/cmd/pointctl/internal/demo"
	"example.org/pointhost/host/daemon"
)

// demoPatience ends a demo that hangs. It allows for an emulated or very small machine.
const demoPatience = 5 * time.Minute

func init() { register(newDemoCommand) }

func newDemoCommand() *cobra.Command {
	var verbose, page bool
	var listen string
	command := &cobra.Command{
		Use:   "demo",
		Short: "Swap the logic of a running point, on loopback",
		Long: "Demo runs a simulated point, an interlocking and an MDM over real sockets on free\n" +
			"ports. It checks every step, and exits 0 only if all of them held.\n\n" +
			"The point is the pointd beside pointctl, or else the one on PATH. If there is none,\n" +
			"or it cannot be run, the demo says so and runs the point inside pointctl.\n\n" +
			"With --web it keeps the site running inside pointctl, behind a web page whose\n" +
			"buttons throw the point, cause faults and offer packages.",
		Example: "  pointctl demo\n  pointctl demo --web",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log := io.Discard
			if verbose {
				log = cmd.ErrOrStderr()
			}
			if page || cmd.Flags().Changed("listen") {
				return showDemo(cmd, listen, log)
			}
			return tellDemo(cmd, log)
		},
	}
	command.Flags().BoolVarP(&verbose, "verbose", "v", false, "show the point's own log too")
	command.Flags().BoolVar(&page, "web", false, "keep the site running behind a web page with buttons")
	command.Flags().StringVar(&listen, "listen", "127.0.0.1:0", "serve the page at this loopback `address`; port 0 is any free one")
	return command
}

func tellDemo(cmd *cobra.Command, log io.Writer) error {
	ctx, cancel := context.WithTimeout(cmd.Context(), demoPatience)
	defer cancel()
	// Neither a closed pipe nor a closed terminal may end this process before it has cleared up.
	signal.Ignore(syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) {
		ctx, cancel = signal.NotifyContext(ctx, syscall.SIGHUP)
		defer cancel()
	}
	return demo.Run(ctx, cmd.OutOrStdout(), log)
}

func showDemo(cmd *cobra.Command, address string, log io.Writer) error {
	host, port, err := web.ParseAddress(address)
	if err == nil && !web.IsLoopback(host) {
		err = fmt.Errorf("%s is not a loopback address, and the demo's buttons have no login", host)
	}
	if err != nil {
		return cli.BadInput(err)
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }() // serving has closed it, unless the site did not start
	return demo.Stage(cmd.Context(), demo.ShowSite(), log, func(s *site.Site, point *daemon.Daemon) error {
		fmt.Fprintf(cmd.OutOrStdout(), "Open http://%s/ in a browser. Ctrl-C ends the demo.\n", listener.Addr())
		return demo.Show(cmd.Context(), listener, s, point.Track())
	})
}
