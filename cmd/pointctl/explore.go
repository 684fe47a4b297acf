package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/tester"
	"example.org/pointhost/host/harness/explore"
)

func init() { register(newExploreCommand) }

func newExploreCommand() *cobra.Command {
	var module moduleFlags
	var o surveyOptions
	cmd := &cobra.Command{
		Use:   "explore",
		Short: "Check the safety of a logic module in every reachable state",
		Long: `Visit the reachable states of a module and check in each: never both directions, no
drive without cause, no drive past the timeout, no end or degraded position that the
inputs do not show, no change left unreported, no movement left out or cut short, no
false failure and no wrong display.
A violation is printed as the shortest scenario file that shows it under pointctl test.`,
		Example: `  pointctl explore --module logic.wasm
  pointctl explore --module logic.tar --config site/point.yaml --out violation.yaml
  pointctl explore --module logic.wasm --machines 3`,
		Args: cobra.NoArgs,
		RunE: mustPrint(func(cmd *cobra.Command, _ []string) error { return o.run(cmd, module.packages, module.name) }),
	}
	module.add(cmd)
	o.add(cmd)
	return cmd
}

// surveyOptions is what explore and diff share.
type surveyOptions struct {
	scope  tester.Scope
	out    string
	asJSON bool
}

func (o *surveyOptions) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	addScopeFlags(cmd, &o.scope)
	flags.StringVarP(&o.out, "out", "o", "", "also write the scenario that is found to this `FILE`")
	flags.BoolVar(&o.asJSON, "json", false, "print the report as JSON")
}

func addScopeFlags(cmd *cobra.Command, scope *tester.Scope) {
	flags := cmd.Flags()
	addPointConfigFlag(flags, &scope.Config, "explore only the point of this site, point.yaml or scenario `FILE`")
	flags.IntVar(&scope.Machines, "machines", 2, fmt.Sprintf("explore every valid configuration of up to `N` machines, at most %d; from 2 on, sample the rest", explore.MaxMachines))
	flags.BoolVar(&scope.Full, "full", false, "explore every combination of inputs, however long it takes")
	flags.IntVar(&scope.MaxStates, "max-states", explore.DefaultMaxStates, "give up on a configuration, as incomplete, after `N` states")
	cmd.MarkFlagsMutuallyExclusive("config", "machines")
}

func (o *surveyOptions) run(cmd *cobra.Command, packages []string, names ...string) error {
	if err := refuseClashes([]string{o.out}, append([]string{o.scope.Config}, names...)); err != nil {
		return cli.BadInput(err)
	}
	plan, err := o.scope.Plan()
	if err != nil {
		return cli.BadInput(err)
	}
	modules := make([]*tester.Module, len(names))
	for i, name := range names {
		if modules[i], err = tester.Open(cmd.Context(), name, packages); err != nil {
			return cli.BadInput(err)
		}
		defer modules[i].Close()
	}
	survey, err := plan.Run(cmd.Context(), tester.NewProgress(cmd.ErrOrStderr()), modules...)
	if err != nil {
		return err
	}
	return o.write(cmd, survey)
}

func (o *surveyOptions) write(cmd *cobra.Command, survey *tester.Survey) error {
	if !o.asJSON {
		survey.WriteText(cmd.OutOrStdout())
	} else if err := survey.WriteJSON(cmd.OutOrStdout()); err != nil {
		return err
	}
	if o.out != "" {
		if err := survey.Save(o.out); err != nil {
			return cli.BadInput(err)
		}
	}
	if !survey.Held() {
		return cli.ErrReported
	}
	return nil
}
