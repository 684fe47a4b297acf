package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/host/config/yamlfile"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

func init() { register(newMDMCommand) }

// mdmFlags holds the flags that the mdm commands share.
type mdmFlags struct {
	clientFlags
	point   string
	timeout time.Duration
	json    bool

	narrator *mdm.Narrator // of the point that is connected
}

func newMDMCommand() *cobra.Command {
	f := &mdmFlags{}
	cmd := &cobra.Command{
		Use:   "mdm",
		Short: "Preload, activate and roll out packages over SMI, as an MDM",
		Example: `  pointctl mdm status --config site
  pointctl mdm update --config site logic-1.1.0.tar
  pointctl mdm rollout --config site --inventory points.csv logic-1.1.0.tar`,
	}
	flags := cmd.PersistentFlags()
	f.add(flags, mdm.FileName)
	flags.StringVar(&f.file.Listen, "listen", "", "wait at this `address` for a reverse connect")
	flags.DurationVar(&f.timeout, "timeout", 10*time.Minute, "how long to wait for a reverse connect or a release, and to retry a cut transfer; 0 is for ever")
	flags.BoolVar(&f.json, "json", false, "report in JSON")
	for _, sub := range []*cobra.Command{
		f.forFleets(f.statusCommand()), f.auditCommand(), f.journalCommand(), f.preloadCommand(), f.discardCommand(),
		f.activateCommand(), f.updateCommand(), f.rollbackCommand(), f.resetCommand(), f.renewCommand(),
	} {
		sub.Flags().StringVar(&f.file.Endpoint, "endpoint", "", "dial the point at this `address`")
		sub.Flags().StringVar(&f.point, "point", "", "go on only with the point of this `name`")
		cmd.AddCommand(sub)
	}
	cmd.AddCommand(f.planCommand(), f.rolloutCommand(), f.recordCommand())
	return cmd
}

// load reads the configuration, and lets the flags override it.
func (f *mdmFlags) load() (mdm.Config, error) {
	file, err := f.read(mdm.ReadFile, mdm.FileName)
	switch {
	case err != nil:
	case f.timeout < 0:
		err = errors.New("--timeout is negative")
	case f.file.Listen != "" && f.file.Endpoint != "":
		err = errors.New("give --endpoint or --listen, not both")
	case f.file.Listen != "":
		file.Endpoint = ""
		file.Listen, err = mdm.ParseListen(f.file.Listen)
	case f.file.Endpoint != "":
		file.Endpoint, err = model.ParseAddress(f.file.Endpoint)
	}
	if err != nil {
		return mdm.Config{}, cli.BadInput(err)
	}
	cfg, err := file.Load()
	cfg.Name, cfg.Retry = f.point, mdm.Retry{Enabled: true, Timeout: f.timeout}
	cfg.Cuts = mdm.CutFolder(filepath.Join(f.home(), rolloutsFolder, "cut"))
	return cfg, cli.BadInput(err)
}

// with connects to the point, and names it in any error of the work.
func (f *mdmFlags) with(cmd *cobra.Command, work func(context.Context, *mdm.Point) error) error {
	cfg, err := f.load()
	switch {
	case err != nil:
		return err
	case cfg.Endpoint == "" && cfg.Listen == "":
		return cli.BadInput(errors.New("give --endpoint or --listen, or one of them in " + mdm.FileName))
	case cfg.Endpoint == "":
		fmt.Fprintf(cmd.ErrOrStderr(), "waiting at %s for a reverse connect\n", cfg.Listen)
	}
	ctx := cmd.Context()
	if f.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, f.timeout, fmt.Errorf("the timeout of %v ran out", f.timeout))
		defer cancel()
	}
	p, err := mdm.Connect(ctx, cfg)
	if err != nil {
		return err
	}
	defer p.Close()
	lines := cmd.OutOrStdout()
	if f.json {
		lines = cmd.ErrOrStderr()
	}
	f.narrator = mdm.NewNarrator(p.Name, lines, cmd.ErrOrStderr())
	p.OnProgress = f.narrator.Tell
	if err := work(cmd.Context(), p); err != nil {
		return fmt.Errorf("%s: %w", p.Name, err)
	}
	return nil
}

func (f *mdmFlags) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "status",
		Short:   "Show a point's state and the versions that it holds",
		Example: "  pointctl mdm status --config site\n  pointctl mdm status --endpoint w7.example.org:4840 --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.with(cmd, func(ctx context.Context, p *mdm.Point) error {
				status, err := p.Status(ctx)
				switch {
				case err != nil:
					return err
				case f.json:
					return cli.JSON(cmd.OutOrStdout(), status)
				default:
					return mdm.PrintStatus(cmd.OutOrStdout(), status)
				}
			})
		},
	}
}

func (f *mdmFlags) auditCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "audit",
		Short:   "Show who asked a point for what, and what became of it",
		Example: "  pointctl mdm audit --config site",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.with(cmd, func(ctx context.Context, p *mdm.Point) error {
				entries, err := p.Audit(ctx)
				f.narrator.End()
				switch {
				case err != nil:
					return err
				case f.json:
					return cli.JSON(cmd.OutOrStdout(), mdmList(entries))
				default:
					return mdm.PrintAudit(cmd.OutOrStdout(), entries)
				}
			})
		},
	}
}

// mdmList makes an empty list print as [] in JSON.
func mdmList[T any](list []T) []T { return append([]T{}, list...) }

// mdmPackages reads package files. With an item named, the one file is sent whatever it holds.
func mdmPackages(paths []string, item string) ([]mdm.Package, error) {
	var packages []mdm.Package
	var seen [signing.NumItems]string
	for _, path := range paths {
		data, err := yamlfile.Load(path, 4*signing.MaxSize)
		if err != nil {
			return nil, cli.BadInput(err)
		}
		pkg := mdm.Package{Data: data}
		if item != "" {
			pkg.Item, err = signing.ParseItem(item)
			err = cli.BadInput(err)
		} else if pkg, err = mdm.NewPackage(data); err != nil {
			err = fmt.Errorf("%s: %w", path, err)
		}
		if err != nil {
			return nil, err
		}
		if seen[pkg.Item] != "" {
			return nil, cli.BadInput(fmt.Errorf("%s and %s are both for %v", seen[pkg.Item], path, pkg.Item))
		}
		seen[pkg.Item], packages = path, append(packages, pkg)
		go pkg.Compress() // while the connection is made
	}
	return packages, nil
}

func mdmItems(names []string) ([]signing.Item, error) {
	var items []signing.Item
	for _, name := range names {
		item, err := signing.ParseItem(name)
		if err == nil && slices.Contains(items, item) {
			err = fmt.Errorf("%v is named twice", item)
		}
		if err != nil {
			return nil, cli.BadInput(err)
		}
		items = append(items, item)
	}
	return items, nil
}
