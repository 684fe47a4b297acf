package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/tester"
)

func init() { register(newTestCommand) }

type testOptions struct {
	module                    moduleFlags
	filters                   []string
	files                     tester.Files
	asJSON, verbose, coverage bool
}

// moduleFlags chooses the module of test and explore.
type moduleFlags struct {
	name     string
	packages []string
}

func (m *moduleFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringVar(&m.name, "module", tester.Reference, "the logic: a .wasm `FILE`, a package, "+tester.Reference+", "+tester.C+" or "+tester.Rust)
	addPackagesFlag(cmd, &m.packages)
}

func addPackagesFlag(cmd *cobra.Command, packages *[]string) {
	cmd.Flags().StringSliceVar(packages, "packages", nil, "skip what needs other functional packages than this `LIST`, such as non-4-wire-single,redrive")
}

func newTestCommand() *cobra.Command {
	var o testOptions
	cmd := &cobra.Command{
		Use:   "test [PATH...]",
		Short: "Run scenarios on a logic module",
		Long: `Run scenario files, or all .yaml and .yml files in and below folders, on the real
controller and sandbox with a virtual clock. With no PATH, run the conformance suite.
Scenarios that need a functional package that the module does not declare are skipped.
Signatures are not checked.`,
		Example: `  pointctl test
  pointctl test --module logic.wasm --junit report.xml scenarios/
  pointctl test --run "P SD 2.1.1.3.1" --diagram timeout.md`,
		RunE: mustPrint(o.run),
	}
	o.module.add(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&o.filters, "run", nil, "run only scenarios that cover this ID or one below it, or have this `TEXT` in their name (repeatable)")
	flags.StringVar(&o.files.JUnit, "junit", "", "write JUnit XML to this `FILE`")
	flags.StringVar(&o.files.Diagram, "diagram", "", "write Mermaid sequence diagrams of the runs to this Markdown `FILE`, or of one run to a .mmd file")
	flags.StringVar(&o.files.Trace, "trace", "", "write the traceability table to this Markdown `FILE`")
	flags.BoolVar(&o.coverage, "coverage", false, "list the branches of the module that the scenarios never take, by function")
	flags.BoolVar(&o.asJSON, "json", false, "print the report as JSON")
	flags.BoolVarP(&o.verbose, "verbose", "v", false, "list every scenario")
	return cmd
}

func (o *testOptions) run(cmd *cobra.Command, paths []string) error {
	if err := cmp.Or(o.files.Check(), refuseClashes(o.files.Names(), append([]string{o.module.name}, paths...))); err != nil {
		return cli.BadInput(err)
	}
	scenarios, err := tester.Scenarios(paths)
	if err != nil {
		return cli.BadInput(printAllButLast(cmd, err))
	}
	if scenarios, err = tester.Select(scenarios, o.filters); err != nil {
		return cli.BadInput(err)
	}
	module, err := tester.Open(cmd.Context(), o.module.name, o.module.packages)
	if err != nil {
		return cli.BadInput(err)
	}
	defer module.Close()
	report, err := tester.Run(cmd.Context(), module, scenarios)
	if err == nil && o.coverage {
		err = report.Cover(cmd.Context(), module)
	}
	if err != nil {
		return err
	}
	return o.write(cmd, report)
}

func (o *testOptions) write(cmd *cobra.Command, report *tester.Report) error {
	if !o.asJSON {
		report.WriteText(cmd.OutOrStdout(), o.verbose)
	} else if err := report.WriteJSON(cmd.OutOrStdout()); err != nil {
		return err
	}
	if err := o.files.Write(report); err != nil {
		return cli.BadInput(err)
	}
	if report.Count(tester.Failed) > 0 {
		return cli.ErrReported
	}
	if report.Count(tester.Passed) == 0 {
		return errors.New("every scenario was skipped, so nothing was tested")
	}
	return nil
}

// printAllButLast gives each of several joined errors a line of its own, and returns the last.
func printAllButLast(cmd *cobra.Command, err error) error {
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return err
	}
	errs := joined.Unwrap()
	for _, e := range errs[:len(errs)-1] {
		fmt.Fprintln(cmd.ErrOrStderr(), "pointctl:", cli.Text(e.Error()))
	}
	return errs[len(errs)-1]
}
