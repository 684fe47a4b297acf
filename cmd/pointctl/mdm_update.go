package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/host/smi/model"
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
		changes, err := work(ctx, p)
		if f.narrator.End(); len(changes) > 0 {
			f.record(ctx, cmd, p)
		}
		// A reverse connection may be gone by now, and the outcome stands without a last reading.
		if !f.json {
			if err != nil {
				return err
			}
			if state, lost := p.Element(ctx); lost == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "%s: %v\n", cli.Text(p.Name), state)
			}
			return nil
		}
		status, _ := p.Status(ctx)
		report := mdmReport{OK: err == nil, Activated: mdmList(changes), Status: status}
		if err != nil {
			report.Error = err.Error()
		}
		return cmp.Or(cli.JSON(cmd.OutOrStdout(), report), err)
	})
}

// record keeps the record of a point up to date, if the MDM keeps records.
func (f *mdmFlags) record(ctx context.Context, cmd *cobra.Command, p *mdm.Point) {
	records := f.records()
	if records == nil {
		return
	}
	err := records.Save(ctx, p)
	if f.narrator.End(); err != nil && !errors.Is(err, mdm.ErrEarlierRelease) {
		fmt.Fprintln(cmd.ErrOrStderr(), cli.Text(fmt.Sprintf("%s: its record is not up to date: %v", p.Name, err)))
	}
}

// activation adds the flags of a command that activates on one point.
func (f *mdmFlags) activation(cmd *cobra.Command, wait bool) func() (mdm.Options, error) {
	cmd.Flags().BoolVar(&wait, "wait", wait, "wait for the interlocking to release the point")
	reset := cmd.Flags().Bool("reset", false, "reset a point that is in FALLBACK_MODE, and activate as it boots")
	options := f.judgement(cmd)
	return func() (mdm.Options, error) {
		o, err := options()
		o.Wait, o.Reset, o.Timeout = wait, *reset, f.timeout
		return o, err
	}
}

// judgement adds the flags that say when a point may be activated, and when it has passed.
func (f *mdmFlags) judgement(cmd *cobra.Command) func() (mdm.Options, error) {
	var o mdm.Options
	flags := cmd.Flags()
	flags.BoolVar(&o.ReleasedOnly, "released-only", false, "activate only after a release by the interlocking, not on a point that has no PDI connection or has just booted")
	flags.BoolVar(&o.DespiteFailure, "despite-failure", false, mdmDespiteFailure)
	flags.DurationVar(&o.BackWithin, "back-within", mdm.DefaultBackWithin, "how long a point that was in service may take to be so again")
	flags.DurationVar(&o.Trial, "trial", mdm.DefaultTrial, "the point takes a config item back unless it is confirmed within this time; 0 is no trial")
	return func() (mdm.Options, error) {
		if o.Ledger = f.ledger(); !flags.Changed("trial") {
			o.Trial += o.BackWithin - mdm.DefaultBackWithin
		} else if !flags.Changed("back-within") && o.Trial > 0 {
			o.BackWithin = min(o.BackWithin, o.Trial/2)
		}
		switch {
		case o.BackWithin <= 0:
			return o, cli.BadInput(errors.New("--back-within must be above 0"))
		case o.Trial != 0 && (o.Trial <= o.BackWithin || o.Trial > model.MaxTrial):
			return o, cli.BadInput(fmt.Errorf("--trial must be 0, or longer than --back-within and at most %v", model.MaxTrial))
		default:
			return o, nil
		}
	}
}

const mdmItemUsage = "send the file as this `item`, whatever it holds"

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
		Use:   "activate [ITEM...]",
		Short: "Activate what is preloaded, on a point that is out of service",
		Long: "Activate puts the preloaded version of each ITEM in force, in the order given. Without ITEM it\n" +
			"activates all that are preloaded, in the order logic, safety, config, trust.\n\n" +
			"A point that is in service refuses, unless --wait waits for its release.",
		Example: "  pointctl mdm activate --config site\n  pointctl mdm activate --config site --wait safety logic",
	}
	options := f.activation(cmd, false)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		items, err := mdmItems(args)
		if err != nil {
			return err
		}
		o, err := options()
		if err != nil {
			return err
		}
		return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
			return p.Activate(ctx, o, items...)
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
		o, err := options()
		if err != nil {
			return err
		}
		return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
			return p.Update(ctx, o, packages...)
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
