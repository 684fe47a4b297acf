package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/pointctl/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/mdm"
	"example.org/pointhost/signing"
)

// mdmReport is what a command that changes a point prints with --json.
type mdmReport struct {
	OK        bool         `json:"ok"`
	Error     string       `json:"error,omitempty"`
	Activated []mdm.Change `json:"activated"`
	Status    *mdm.Status  `json:"status,omitempty"`
}

// change runs work that changes a point, and reports it.
func (f *mdmFlags) change(cmd *cobra.Command, work func(context.Context, *mdm.Point) ([]mdm.Change, error)) error {
	return f.with(cmd, func(ctx context.Context, p *mdm.Point) error {
		out := cmd.OutOrStdout()
		if f.json {
			out = cmd.ErrOrStderr()
		}
		narrator := mdm.NewNarrator(p.Name, out, cmd.ErrOrStderr())
		p.OnProgress = narrator.Tell
		changes, err := work(ctx, p)
		narrator.End()
		status, _ := p.Status(ctx) // a reverse connection may be gone by now, and the outcome stands without it
		if !f.json {
			if err == nil && status != nil {
				fmt.Fprintf(out, "%s: %v\n", cli.Text(p.Name), status.Element)
			}
			return err
		}
		report := mdmReport{OK: err == nil, Activated: mdmList(changes), Status: status}
		if err != nil {
			report.Error = err.Error()
		}
		return cmp.Or(cli.JSON(cmd.OutOrStdout(), report), err)
	})
}

// activation adds the flags of a command that activates.
func (f *mdmFlags) activation(cmd *cobra.Command, wait bool) func() mdm.Options {
	var o mdm.Options
	cmd.Flags().BoolVar(&o.Wait, "wait", wait, "wait for the interlocking to release the point")
	cmd.Flags().BoolVar(&o.ReleasedOnly, "released-only", false, mdmReleasedOnly)
	cmd.Flags().BoolVar(&o.Reset, "reset", false, "reset a point that is in FALLBACK_MODE, and activate as it boots")
	return func() mdm.Options {
		o.Timeout = f.timeout
		return o
	}
}

const (
	mdmReleasedOnly = "do not put a point into Maintenance merely because it has no PDI connection"
	mdmItemUsage    = "send the file as this `item`, whatever it holds"
)

func (f *mdmFlags) preloadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "preload PACKAGE...",
		Short:   "Have a point verify and store packages, while it stays in service",
		Example: "  pointctl mdm preload --config site logic-1.1.0.tar",
		Args:    cobra.MinimumNArgs(1),
	}
	item := cmd.Flags().String("item", "", mdmItemUsage)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		packages, err := mdmPackages(args, *item)
		if err != nil {
			return err
		}
		return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
			return nil, p.Preload(ctx, packages...)
		})
	}
	return cmd
}

func (f *mdmFlags) discardCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "discard ITEM",
		Short:   "Have a point drop an item's preloaded version",
		Example: "  pointctl mdm discard --config site logic",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			items, err := mdmItems(args)
			if err != nil {
				return err
			}
			return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
				return nil, p.Discard(ctx, items[0])
			})
		},
	}
}

func (f *mdmFlags) activateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "activate [ITEM...]",
		Short:   "Activate what is preloaded, on a point that is out of service",
		Example: "  pointctl mdm activate --config site\n  pointctl mdm activate --config site --wait safety logic",
	}
	options := f.activation(cmd, false)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		items, err := mdmItems(args)
		if err != nil {
			return err
		}
		return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
			return p.Activate(ctx, options(), items...)
		})
	}
	return cmd
}

func (f *mdmFlags) updateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "update PACKAGE...",
		Short:   "Preload packages, wait for the point's release, and activate them",
		Example: "  pointctl mdm update --config site logic-1.1.0.tar\n  pointctl mdm update --listen :4843 --timeout 8h logic-1.1.0.tar",
		Args:    cobra.MinimumNArgs(1),
	}
	options := f.activation(cmd, true)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		packages, err := mdmPackages(args, "")
		if err != nil {
			return err
		}
		return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
			return p.Update(ctx, options(), packages...)
		})
	}
	return cmd
}

func (f *mdmFlags) rollbackCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "rollback [ITEM]",
		Short:   "Return the logic, or another item, to its previous version",
		Example: "  pointctl mdm rollback --config site\n  pointctl mdm rollback --config site --reset safety",
		Args:    cobra.MaximumNArgs(1),
	}
	options := f.activation(cmd, true)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		items, err := mdmItems(args)
		if err != nil {
			return err
		}
		return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
			return p.Rollback(ctx, options(), append(items, signing.Logic)[0])
		})
	}
	return cmd
}

func (f *mdmFlags) resetCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "reset",
		Short:   "Boot a point that is in FALLBACK_MODE",
		Example: "  pointctl mdm reset --config site",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) { return nil, p.Reset(ctx) })
		},
	}
}
