package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/cmd/internal/watch/report"
	"example.org/pointhost/cmd/internal/watch/web"
	"example.org/pointhost/host/opcua/wire"
	"example.org/pointhost/host/smi/model"
)

func init() { register(newWatchCommand) }

type watchFlags struct {
	clientFlags
	inventory, point, listen string
	hosts                    []string
	once, json, csv, web     bool
	timeout                  time.Duration
}

func newWatchCommand() *cobra.Command {
	f := &watchFlags{}
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "See what points are doing, over SDI",
		Long: "Watch follows one point or an inventory, and reconnects by itself. It shows a live\n" +
			"screen on a terminal, a line for each event in a pipe, or a web page with metrics.",
		Example: `  pointctl watch --config site
  pointctl watch --config site --inventory points.csv --web
  pointctl watch --config site --inventory points.csv --once --csv`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			f.web = f.web || cmd.Flags().Changed("listen")
			cfg, err := f.load(cmd.ErrOrStderr())
			if cfg.Callers != nil {
				defer cfg.Callers.Close()
			}
			switch {
			case err != nil:
				return cli.BadInput(err)
			case f.once:
				return f.printOnce(cmd, cfg)
			case f.web:
				return f.serve(cmd, cfg)
			default:
				return f.follow(cmd, cfg)
			}
		},
	}
	flags := cmd.Flags()
	f.add(flags, watch.FileName)
	flags.StringVar(&f.file.Endpoint, "endpoint", "", "watch the point at this `address`")
	flags.StringVar(&f.inventory, "inventory", "", "watch the points in this .xlsx, CSV or YAML `file`")
	flags.StringVar(&f.file.Listen, "dial-in", "", "wait at this `address` for the points that only dial in")
	flags.StringVar(&f.point, "point", "", "watch only the point of this `name`")
	flags.BoolVar(&f.once, "once", false, "print the present state, and exit 1 unless every point is live")
	flags.DurationVar(&f.timeout, "timeout", time.Minute, "how long --once waits for the points; the default counts from the last data that came")
	flags.BoolVar(&f.json, "json", false, "report in JSON; without --once, an event on each line")
	flags.BoolVar(&f.csv, "csv", false, "report once, in CSV")
	flags.BoolVar(&f.web, "web", false, "serve a web page, and metrics at /metrics")
	flags.StringVar(&f.listen, "listen", "127.0.0.1:14880", "serve the page at this `address`")
	flags.StringArrayVar(&f.hosts, "allow-host", nil, "serve the page under this host `name` too (repeatable)")
	return cmd
}

func (f *watchFlags) check() error {
	f.once = f.once || f.csv
	switch {
	case f.json && f.csv:
		return errors.New("give --json or --csv, not both")
	case f.web && (f.once || f.json):
		return errors.New("the web page goes with none of --once, --json and --csv")
	case f.inventory != "" && f.file.Endpoint != "":
		return errors.New("give --endpoint or --inventory, not both")
	case f.timeout <= 0:
		return errors.New("--timeout must be above 0")
	default:
		return nil
	}
}

// load reads the configuration, and lets the flags override it.
func (f *watchFlags) load(warnings io.Writer) (watch.Config, error) {
	if err := f.check(); err != nil {
		return watch.Config{}, err
	}
	file, err := f.read(watch.ReadFile, watch.FileName)
	if err != nil {
		return watch.Config{}, err
	}
	targets, err := f.targets(cmp.Or(f.file.Endpoint, file.Endpoint), warnings)
	if err != nil {
		return watch.Config{}, err
	}
	loaded, err := file.Load()
	if err == nil && f.file.Listen != "" {
		loaded.Listen, err = mdm.ParseListen(f.file.Listen)
	}
	cfg := watch.Config{Client: loaded.Client, Targets: targets}
	if err != nil || loaded.Listen == "" || !slices.ContainsFunc(targets, func(t watch.Target) bool { return t.Endpoint == "" }) {
		return cfg, err
	}
	// The other points are worth watching even while a rollout has the address.
	if cfg.Callers, err = mdm.Listen(loaded); err != nil && f.file.Listen == "" {
		fmt.Fprintln(warnings, cli.Text("the points that only dial in cannot be watched: "+err.Error()))
		return cfg, nil
	}
	return cfg, err
}

func (f *watchFlags) targets(endpoint string, warnings io.Writer) (targets []watch.Target, err error) {
	if f.inventory == "" {
		if endpoint == "" {
			return nil, errors.New("give --endpoint or --inventory, or an endpoint in " + watch.FileName)
		}
		endpoint, err = model.ParseAddress(endpoint)
		return []watch.Target{{Name: f.point, Endpoint: endpoint}}, err
	}
	points, err := readInventory(f.inventory, warnings, func(columns []string) string { return strings.Join(columns, ", ") })
	if err != nil {
		return nil, err
	}
	for _, p := range points {
		if f.point == "" || f.point == p.Name {
			targets = append(targets, watch.Target{Name: p.Name, Endpoint: p.Endpoint})
		}
	}
	if len(targets) == 0 {
		return nil, fmt.Errorf("%s: it lists no point %q", f.inventory, f.point)
	}
	return targets, nil
}

func (f *watchFlags) printOnce(cmd *cobra.Command, cfg watch.Config) (err error) {
	ctx, cancel := context.WithCancel(cmd.Context())
	defer cancel()
	fleet := watch.Start(cfg)
	defer fleet.Close()
	from := fleet.Progress
	if start := time.Now(); cmd.Flags().Changed("timeout") {
		from = func() time.Time { return start }
	}
	defer wire.Watch(func() time.Time { return from().Add(f.timeout) }, cancel)()
	switch points, out := fleet.Settle(ctx), cmd.OutOrStdout(); {
	case f.json:
		err = cli.JSON(out, struct {
			Format int           `json:"format"`
			Points []watch.Point `json:"points"`
		}{watch.Format, points})
		return cmp.Or(err, allLive(points))
	case f.csv:
		return cmp.Or(report.CSV(out, points), allLive(points))
	case len(points) == 1:
		return cmp.Or(report.Detail(out, &points[0]), allLive(points))
	default:
		return cmp.Or(report.Table(out, points), allLive(points))
	}
}

func allLive(points []watch.Point) error {
	if slices.ContainsFunc(points, func(p watch.Point) bool { return p.Current == nil }) {
		return cli.ErrReported
	}
	return nil
}

func (f *watchFlags) follow(cmd *cobra.Command, cfg watch.Config) error {
	out := cmd.OutOrStdout()
	if file, ok := out.(*os.File); ok && !f.json && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		fleet := watch.Start(cfg)
		defer fleet.Close()
		return report.Screen(cmd.Context(), out, func() int {
			_, height, _ := term.GetSize(int(file.Fd()))
			return cmp.Or(max(height, 0), 24)
		}, fleet)
	}
	ctx, fail := context.WithCancelCause(cmd.Context())
	defer fail(nil)
	cfg.OnEvent = report.Lines(out, f.json, fail)
	defer watch.Start(cfg).Close()
	if <-ctx.Done(); cmd.Context().Err() == nil {
		return context.Cause(ctx)
	}
	return nil
}

func (f *watchFlags) serve(cmd *cobra.Command, cfg watch.Config) error {
	host, port, err := web.ParseAddress(f.listen)
	if err != nil {
		return cli.BadInput(err)
	}
	listener, err := net.Listen("tcp", net.JoinHostPort(host, port))
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	if !web.IsLoopback(host) {
		fmt.Fprintln(cmd.ErrOrStderr(), "The page has no login and no encryption: whoever reaches this address sees the points.")
	}
	fleet := watch.Start(cfg)
	defer fleet.Close()
	fmt.Fprintf(cmd.OutOrStdout(), "Open http://%s/ in a browser. Metrics are at /metrics. Ctrl-C ends.\n", listener.Addr())
	return web.Serve(cmd.Context(), listener, web.Handler(fleet, web.Options{Hosts: append(f.hosts, host)}))
}
