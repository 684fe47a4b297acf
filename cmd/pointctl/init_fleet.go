package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/commission"
)

// fleetFlags is what init needs to write a fleet.
type fleetFlags struct {
	commission.Options
	inventory string
	json      bool
}

func (f *fleetFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.inventory, "inventory", "i", "", "write a fleet, with a point for each row of this .xlsx, CSV or YAML `file`")
	flags.StringVar(&f.Trust, "trust", "", "the `file` with the fleet's trust: section (default DIR/trust.yaml, or else the keys in DIR/keys)")
	flags.StringVar(&f.Logic, "logic", "", "the signed `package` with which new points start (default DIR/logic.tar)")
	flags.StringVar(&f.CA, "ca", "", "the certificate `file` of the fleet's CA (default DIR/keys/ca.crt)")
	flags.StringVar(&f.CAKey, "ca-key", "", "the `file` with its key, which is not copied (default DIR/keys/ca.key)")
	flags.StringVar(&f.MDM, "mdm", "", "the `address` that points with the endpoint \"reverse\" dial")
	flags.StringVar(&f.Watch, "watch", "", "the `address` at which those points also dial \"pointctl watch\"")
	flags.BoolVar(&f.json, "json", false, "report on a fleet in JSON")
}

func (f *fleetFlags) wanted(cmd *cobra.Command) bool {
	return *f != fleetFlags{} || cmd.Flags().Changed("inventory")
}

func (f *fleetFlags) run(cmd *cobra.Command, dir string) error {
	switch {
	case f.inventory == "":
		return cli.BadInput(errors.New("--trust, --logic, --ca, --ca-key, --mdm, --watch and --json are for a fleet; give --inventory"))
	case cmd.Flags().Changed("base-port"):
		return cli.BadInput(errors.New("give --base-port or --inventory, not both"))
	}
	sheet, err := readSheet(f.inventory, cmd.ErrOrStderr(), quotedColumns)
	if err != nil {
		return cli.BadInput(err)
	}
	report, err := commission.Fleet(cmd.Context(), dir, sheet, f.Options)
	if err != nil {
		return err
	}
	for _, note := range report.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), cli.Text(note))
	}
	out := cmd.OutOrStdout()
	if f.json {
		report.Notes = append(report.Notes, sheet.Notes...)
		return cli.JSON(out, report)
	}
	fmt.Fprintf(out, "%s: %d added, %d there already.\n", cli.Text(dir), len(report.Added), len(report.Kept))
	if slices.ContainsFunc(report.Made, func(name string) bool { return strings.HasPrefix(name, "keys/") && strings.HasSuffix(name, ".key") }) {
		fmt.Fprintf(out, "The new private keys in %s have no password: they are for trials.\n", cli.Text(filepath.Join(dir, "keys")))
	}
	if len(report.Added) > 0 {
		fmt.Fprintf(out, "\n  pointd --config %s\n  pointctl mdm status --config %s --inventory %s\n",
			shellWord(filepath.Join(dir, report.Added[0], "point.yaml")), shellWord(dir), shellWord(f.inventory))
	}
	return nil
}
