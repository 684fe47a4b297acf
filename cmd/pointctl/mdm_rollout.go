package main

import (
	"cmp"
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
)

// rolloutFlags is what a rollout and a fleet's rollback share.
type rolloutFlags struct {
	mdm.Rollout
	inventory *string
	report    string
}

func newRolloutFlags(cmd *cobra.Command) *rolloutFlags {
	r := &rolloutFlags{inventory: addInventoryFlag(cmd)}
	cmd.Flags().IntVar(&r.Parallel, "parallel", 8, "transfer to at most `N` points at once, and activate as many")
	cmd.Flags().StringVar(&r.report, "report", "", "write the report to this new `file` (default: in the folder rollouts beside mdm.yaml)")
	return r
}

func (f *mdmFlags) rolloutCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rollout --inventory FILE PACKAGE...",
		Short: "Update many points: canaries first, each as it is released",
		Long: `Preloads the packages on every point of an inventory, and activates them on each
point as its interlocking releases it. A package with targets goes only to those.
Run it again to take up what is left.`,
		Example: `  pointctl mdm rollout --config fleet --inventory points.xlsx logic-1.1.0.tar
  pointctl mdm rollout --inventory points.csv --turns 10 --soak 1h --waves 5,25% --timeout 8h logic-1.1.0.tar`,
		Args: cobra.MinimumNArgs(1),
	}
	r, flags := newRolloutFlags(cmd), cmd.Flags()
	canaries := flags.Int("canaries", 0, "make the first `N` points canaries, beside those that the inventory marks")
	waves := flags.StringSlice("waves", nil, "after the canaries, activate in waves of these `sizes`, such as 5,25%; the last repeats")
	flags.IntVar(&r.MaxFailures, "max-failures", 1, "stop once `N` points have failed; 0 is no limit")
	flags.DurationVar(&r.Soak, "soak", 0, "how long each canary and each wave must go without a failed turn, a fallback or a restart")
	flags.Uint32Var(&r.Turns, "turns", 0, "each canary must also complete `N` turns, which its interlocking commands")
	flags.BoolVar(&r.PreloadOnly, "preload-only", false, "activate nothing")
	flags.BoolVar(&r.Again, "again", false, "also update points that have these packages, as after countersigning")
	flags.BoolVar(&r.Revert, "revert-on-failure", false, "take the packages back from a point that fails, and from all if that stops the rollout")
	options := f.judgement(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		switch {
		case r.MaxFailures < 0 || *canaries < 0 || r.Soak < 0:
			return cli.BadInput(errors.New("--max-failures, --canaries and --soak are not negative"))
		case r.Soak > 0 && f.timeout > 0 && r.Soak >= f.timeout:
			return cli.BadInput(fmt.Errorf("--soak %v does not fit into --timeout %v", r.Soak, f.timeout))
		}
		for _, size := range *waves {
			wave, err := mdm.ParseWave(size)
			if err != nil {
				return cli.BadInput(fmt.Errorf("--waves: %w", err))
			}
			r.Waves = append(r.Waves, wave)
		}
		if r.Options, err = options(); err != nil {
			return err
		}
		if r.Points, err = f.fleet(cmd, *r.inventory); err != nil {
			return err
		}
		for i := range min(*canaries, len(r.Points)) {
			r.Points[i].Canary = true
		}
		if r.Soak > 0 && len(r.Waves) == 0 && !slices.ContainsFunc(r.Points, func(p inventory.Point) bool { return p.Canary }) {
			fmt.Fprintln(cmd.ErrOrStderr(), "Warning: no point will soak, since there is no canary and no --waves")
		}
		if r.Packages, err = fleetPackages(args); err != nil {
			return err
		}
		return f.rollOut(cmd, r)
	}
	return cmd
}

func (f *mdmFlags) rollOut(cmd *cobra.Command, r *rolloutFlags) (err error) {
	if r.Parallel < 1 {
		return cli.BadInput(errors.New("--parallel is at least 1"))
	}
	if r.Config, err = f.load(); err != nil {
		return err
	}
	// A timeout that the user gives may be the end of a maintenance window. The default is only for a rollout that is stuck.
	r.Timeout, r.Patient, r.Records = f.timeout, !cmd.Flags().Changed("timeout"), f.records()
	r.Probation = mdm.Probation(filepath.Join(f.home(), rolloutsFolder, "unproven"))
	r.narrate(cmd)
	report := newRolloutReport(cmd.Name(), &r.Rollout)
	if err := report.begin(r.report, f.home(), "."); err != nil {
		if r.report != "" {
			return cli.BadInput(err)
		}
		fmt.Fprintln(cmd.ErrOrStderr(), cli.Text(err.Error()))
	}
	if report.Points, err = r.Run(cmd.Context()); err != nil {
		_ = os.Remove(report.File) // nothing has happened that it could report
		return cli.BadInput(err)
	}
	report.Ended = time.Now().UTC()
	report.OK = !slices.ContainsFunc(report.Points, func(result mdm.Result) bool { return !r.Complete(result) })
	unsaved := report.save()
	if f.json {
		err = cli.JSON(cmd.OutOrStdout(), report)
	} else if err = r.PrintResults(cmd.OutOrStdout(), report.Points); report.File != "" && unsaved == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), "The report is in", cli.Text(report.File))
	}
	return verdict(report.OK, cmp.Or(err, unsaved))
}

func (r *rolloutFlags) narrate(cmd *cobra.Command) {
	ended, narrators := 0, map[string]*mdm.Narrator{}
	r.OnProgress = func(p inventory.Point, progress mdm.Progress) {
		if narrators[p.Name] == nil {
			narrators[p.Name] = mdm.NewFleetNarrator(p.Name, cmd.ErrOrStderr())
		}
		narrators[p.Name].Tell(progress)
	}
	r.OnResult = func(result mdm.Result) {
		ended++
		fmt.Fprintf(cmd.ErrOrStderr(), "[%d/%d] %s: %s\n", ended, len(r.Points), cli.Text(result.Name), result.Outcome)
	}
	r.OnWait = func(p inventory.Point) {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: preloaded, waiting for its release\n", cli.Text(p.Name))
	}
}
