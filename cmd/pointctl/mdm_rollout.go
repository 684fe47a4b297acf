package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/pointctl/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/inventory"
	"example.org/pointhost/cmd/pointctl/internal/mdm"
)

// mdmRolloutReport is what rollout prints with --json.
type mdmRolloutReport struct {
	OK     bool         `json:"ok"`
	Points []mdm.Result `json:"points"`
}

func (f *mdmFlags) rolloutCommand() *cobra.Command {
	var r mdm.Rollout
	cmd := &cobra.Command{
		Use:   "rollout --inventory FILE PACKAGE...",
		Short: "Update many points: canaries first, each as it is released",
		Long: `Preloads the packages on every point of an inventory, and activates them on each
point as its interlocking releases it. Run it again to take up what is left.`,
		Example: `  pointctl mdm rollout --config site --inventory points.csv logic-1.1.0.tar
  pointctl mdm rollout --inventory points.yaml --canaries 2 --soak 1h --timeout 8h logic-1.1.0.tar`,
		Args: cobra.MinimumNArgs(1),
	}
	flags := cmd.Flags()
	path := flags.StringP("inventory", "i", "", "the CSV or YAML `file` that lists the points")
	canaries := flags.Int("canaries", 0, "make the first `N` points canaries, beside those that the inventory marks")
	flags.IntVar(&r.Parallel, "parallel", 8, "transfer to at most `N` points at once, and activate as many")
	flags.IntVar(&r.MaxFailures, "max-failures", 1, "stop once `N` points have failed; 0 is no limit")
	flags.DurationVar(&r.Soak, "soak", 0, "how long each canary must stay out of FALLBACK_MODE")
	flags.BoolVar(&r.PreloadOnly, "preload-only", false, "activate nothing")
	flags.BoolVar(&r.Again, "again", false, "also update points that have these packages, as after countersigning")
	flags.BoolVar(&r.ReleasedOnly, "released-only", false, mdmReleasedOnly)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		switch {
		case *path == "":
			return cli.BadInput(errors.New("give --inventory"))
		case r.Parallel < 1 || r.MaxFailures < 0 || *canaries < 0 || r.Soak < 0:
			return cli.BadInput(errors.New("--parallel is at least 1, and --max-failures, --canaries and --soak are not negative"))
		case r.Soak > 0 && f.timeout > 0 && r.Soak >= f.timeout:
			return cli.BadInput(fmt.Errorf("--soak %v does not fit into --timeout %v", r.Soak, f.timeout))
		}
		if r.Points, err = mdmInventory(cmd, *path, *canaries); err != nil {
			return err
		}
		if r.Packages, err = mdmPackages(args, ""); err != nil {
			return err
		}
		if r.Config, err = f.load(); err != nil {
			return err
		}
		return f.rollOut(cmd, &r)
	}
	return cmd
}

func mdmInventory(cmd *cobra.Command, path string, canaries int) ([]inventory.Point, error) {
	list, err := inventory.Read(path)
	if err != nil {
		return nil, cli.BadInput(err)
	}
	if len(list.Ignored) > 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), cli.Text(fmt.Sprintf("%s: ignoring the columns %q", path, list.Ignored)))
	}
	for i := range min(canaries, len(list.Points)) {
		list.Points[i].Canary = true
	}
	return list.Points, nil
}

func (f *mdmFlags) rollOut(cmd *cobra.Command, r *mdm.Rollout) error {
	ended := 0
	r.Timeout = f.timeout
	r.OnResult = func(result mdm.Result) {
		ended++
		fmt.Fprintf(cmd.ErrOrStderr(), "[%d/%d] %s: %s\n", ended, len(r.Points), cli.Text(result.Name), result.Outcome)
	}
	r.OnWait = func(p inventory.Point) {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: preloaded, waiting for its release\n", cli.Text(p.Name))
	}
	results, err := r.Run(cmd.Context())
	if err != nil {
		return cli.BadInput(err)
	}
	complete := !slices.ContainsFunc(results, func(result mdm.Result) bool { return !r.Complete(result) })
	if f.json {
		err = cli.JSON(cmd.OutOrStdout(), mdmRolloutReport{complete, results})
	} else {
		err = mdm.PrintResults(cmd.OutOrStdout(), r.Packages, results)
	}
	if err == nil && !complete {
		return cli.ErrReported
	}
	return err
}
