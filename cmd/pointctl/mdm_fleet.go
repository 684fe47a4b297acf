package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/pointctl/internal/plan"
	"example.org/pointhost/cmd/pointctl/internal/tester"
)

// This file has the commands that only read a fleet, and what they share with a rollout.

const (
	// rolloutsFolder lies beside mdm.yaml, with the reports of rollouts and the ledger of failed packages.
	rolloutsFolder = "rollouts"
	// callerWait is how long a command that only reads waits for points that dial in, unless --timeout is given.
	callerWait = 15 * time.Second

	mdmDespiteFailure = "use a package although it has failed before, and forget that it has"
)

// home returns the folder of the MDM's configuration.
func (f *mdmFlags) home() string {
	if info, err := os.Stat(f.config); err == nil && info.IsDir() {
		return f.config
	}
	return filepath.Dir(f.config)
}

func (f *mdmFlags) ledger() mdm.Ledger {
	return mdm.Ledger(filepath.Join(f.home(), rolloutsFolder, "failed"))
}

// records returns nil unless the MDM keeps records, which it does once their folder is there.
func (f *mdmFlags) records() *mdm.Records {
	folder := filepath.Join(f.home(), mdm.RecordsFolder)
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return nil
	}
	return &mdm.Records{Folder: folder}
}

func addInventoryFlag(cmd *cobra.Command) *string {
	return cmd.Flags().StringP("inventory", "i", "", "the .xlsx, CSV or YAML `file` that lists the points")
}

// fleet reads the inventory. With --point, only that point of it counts.
func (f *mdmFlags) fleet(cmd *cobra.Command, path string) ([]inventory.Point, error) {
	switch {
	case path == "":
		return nil, cli.BadInput(errors.New("give --inventory"))
	case f.file.Endpoint != "":
		return nil, cli.BadInput(errors.New("give --endpoint or --inventory, not both"))
	}
	points, err := readInventory(path, cmd.ErrOrStderr(), quotedColumns)
	if err == nil && f.point != "" {
		if points = slices.DeleteFunc(points, func(p inventory.Point) bool { return p.Name != f.point }); len(points) == 0 {
			err = fmt.Errorf("%s: it lists no point %q", path, f.point)
		}
	}
	return points, cli.BadInput(err)
}

// fleetPackages may return many packages for one item, since each may be for other points.
func fleetPackages(paths []string) (packages []mdm.Package, err error) {
	for _, path := range paths {
		one, err := mdmPackages([]string{path}, "")
		if err != nil {
			return nil, err
		}
		one[0].File = path
		packages = append(packages, one[0])
	}
	return packages, nil
}

// round asks each point once. A --timeout that is given bounds the silence of each.
func (f *mdmFlags) round(cmd *cobra.Command, path string) (r mdm.Round, err error) {
	if r.Points, err = f.fleet(cmd, path); err != nil {
		return r, err
	}
	r.Config, err = f.load()
	r.Config.Retry.Timeout, r.CallerWait = callerWait, callerWait
	if cmd.Flags().Changed("timeout") {
		r.Config.Retry.Timeout, r.Config.Client.Timeout, r.CallerWait = f.timeout, min(f.timeout, time.Minute), f.timeout
	}
	return r, err
}

func verdict(ok bool, err error) error {
	if err == nil && !ok {
		return cli.ErrReported
	}
	return err
}

// forFleets lets the status command take an inventory.
func (f *mdmFlags) forFleets(status *cobra.Command) *cobra.Command {
	path, single := addInventoryFlag(status), status.RunE
	status.Example += "\n  pointctl mdm status --config fleet --inventory points.xlsx"
	status.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("inventory") {
			return single(cmd, args)
		}
		round, err := f.round(cmd, *path)
		if err != nil {
			return err
		}
		points := round.Status(cmd.Context(), f.records())
		ok := !slices.ContainsFunc(points, func(p mdm.PointStatus) bool { return p.Status == nil })
		if !f.json {
			return verdict(ok, mdm.PrintFleet(cmd.OutOrStdout(), points))
		}
		return verdict(ok, cli.JSON(cmd.OutOrStdout(), struct {
			OK     bool              `json:"ok"`
			Points []mdm.PointStatus `json:"points"`
		}{ok, points}))
	}
	return status
}

func (f *mdmFlags) planCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plan --inventory FILE PACKAGE...",
		Short: "Show what a rollout would change on each point, and change nothing",
		Long: `Shows for each point: the versions from and to, whether it would accept the packages, every
value that changes, its CSS, and whether the new logic behaves like its active one on its own
configuration. The exit code is 0 if every point was read, none is in FALLBACK_MODE and none would
refuse a package.`,
		Example: "  pointctl mdm plan --config fleet --inventory points.xlsx logic-1.1.0.tar",
		Args:    cobra.MinimumNArgs(1),
	}
	var o plan.Options
	path := addInventoryFlag(cmd)
	cmd.Flags().BoolVar(&o.DespiteFailure, "despite-failure", false, "plan as for a rollout with this flag")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if o.Round, err = f.round(cmd, *path); err != nil {
			return err
		}
		if o.Packages, err = fleetPackages(args); err != nil {
			return cli.BadInput(err)
		}
		o.Ledger, o.Progress = f.ledger(), tester.NewProgress(cmd.ErrOrStderr())
		p, err := plan.Make(cmd.Context(), o)
		switch {
		case err != nil:
			return cli.BadInput(err)
		case f.json:
			err = cli.JSON(cmd.OutOrStdout(), p)
		default:
			p.Print(cmd.OutOrStdout())
		}
		if p.MissesCanaries() {
			fmt.Fprintln(cmd.ErrOrStderr(), "Warning: no canary gets any of the packages, so a rollout will not start; mark one that does, or none")
		}
		return verdict(p.OK, err)
	}
	return cmd
}

// mdmRecorded is one point in the JSON of the record command.
type mdmRecorded struct {
	Name  string `json:"name"`
	File  string `json:"file,omitempty"`
	Error string `json:"error,omitempty"`
}

func (f *mdmFlags) recordCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "record --inventory FILE",
		Short: "Save each point's packages, floors and revocations, for a board that replaces it",
		Long: `Writes to the folder "records" beside mdm.yaml. Once that is there, every activation by pointctl
keeps it up to date. "pointctl restore" gives a record to a new board.`,
		Example: "  pointctl mdm record --config fleet --inventory points.xlsx",
		Args:    cobra.NoArgs,
	}
	path := addInventoryFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		round, err := f.round(cmd, *path)
		if err != nil {
			return err
		}
		records, points, saved := &mdm.Records{Folder: filepath.Join(f.home(), mdm.RecordsFolder)}, []mdmRecorded{}, 0
		for i, err := range round.Run(cmd.Context(), func(ctx context.Context, _ int, p *mdm.Point) error { return records.Save(ctx, p) }) {
			name := round.Points[i].Name
			if err == nil {
				points, saved = append(points, mdmRecorded{Name: name, File: records.Path(name)}), saved+1
				continue
			}
			points = append(points, mdmRecorded{Name: name, Error: err.Error()})
			fmt.Fprintln(cmd.ErrOrStderr(), cli.Text(name+": "+err.Error()))
		}
		if !f.json {
			fmt.Fprintf(cmd.OutOrStdout(), "%d of %d points are recorded in %s\n", saved, len(points), cli.Text(records.Folder))
			return verdict(saved == len(points), nil)
		}
		return verdict(saved == len(points), cli.JSON(cmd.OutOrStdout(), struct {
			OK     bool          `json:"ok"`
			Points []mdmRecorded `json:"points"`
		}{saved == len(points), points}))
	}
	return cmd
}
