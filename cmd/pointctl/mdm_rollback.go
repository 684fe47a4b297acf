package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

func (f *mdmFlags) rollbackCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rollback [ITEM]",
		Short: "Return the logic, or another item, to its previous version, on one point or a fleet",
		Long: `A point returns only to the previous version in its own store, and only if its trust policy
allows that. With --to, a point that runs that version is left alone, so the command is safe to repeat.`,
		Example: `  pointctl mdm rollback --config site
  pointctl mdm rollback --config fleet --inventory points.xlsx --to 1.1.0
  pointctl mdm rollback --config fleet --inventory points.xlsx --to point.yaml safety`,
		Args: cobra.MaximumNArgs(1),
	}
	options, r := f.activation(cmd, true), newRolloutFlags(cmd)
	cmd.Flags().StringVar(&r.Back.Version, "to", "", "the `version` to return to; for safety and config also "+model.PointYAML)
	cobra.CheckErr(cmd.Flags().MarkHidden("trial")) // a rollback is never on trial
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		items, err := mdmItems(args)
		if err != nil {
			return err
		}
		r.Back.Item = append(items, signing.Logic)[0]
		forFleet := cmd.Flags().Changed("inventory")
		if forFleet || cmd.Flags().Changed("to") {
			if err := checkReturn(&r.Back); err != nil {
				return cli.BadInput(err)
			}
		}
		if r.Options, err = options(); err != nil {
			return err
		}
		if !forFleet {
			return f.change(cmd, func(ctx context.Context, p *mdm.Point) ([]mdm.Change, error) {
				if r.Back.Version == "" {
					return p.Rollback(ctx, r.Options, r.Back.Item)
				}
				return p.RollbackTo(ctx, r.Options, r.Back)
			})
		}
		if !r.Wait {
			return cli.BadInput(errors.New("a fleet's rollback always waits for each release; bound that with --timeout"))
		}
		if r.Points, err = f.fleet(cmd, *r.inventory); err != nil {
			return err
		}
		return f.rollOut(cmd, r)
	}
	return cmd
}

func checkReturn(to *mdm.Return) error {
	switch {
	case to.Version == "":
		return errors.New("give --to with the version, since the points of a fleet may have different previous ones")
	case to.Version == model.PointYAML && (to.Item == signing.Safety || to.Item == signing.Config):
		return nil
	}
	version, err := signing.ParseVersion(to.Version)
	if to.Version = string(version); err != nil {
		return fmt.Errorf("--to: %w", err)
	}
	return nil
}
