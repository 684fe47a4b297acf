package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/assess"
	"example.org/pointhost/cmd/pointctl/internal/tester"
)

func init() { register(newAssessCommand) }

type assessOptions struct {
	out, against        string
	packages, scenarios []string
	scope               tester.Scope
	asJSON              bool
}

func newAssessCommand() *cobra.Command {
	var o assessOptions
	cmd := &cobra.Command{
		Use:   "assess MODULE",
		Short: "Run every check on a logic module, and write a page to file with its approval",
		Long: `Run the conformance suite with coverage, explore and, with --against, diff, and measure
the fuel of the worst step. Write the results to one self-contained page, and as JSON to a
file of the same name beside it. A module is a .wasm file or a package; signatures are not checked.`,
		Example: `  pointctl assess logic.wasm -o assessment.html
  pointctl assess logic-1.1.0.tar --against logic-1.0.0.tar -o 1.1.0.html`,
		Args: cobra.ExactArgs(1),
		RunE: mustPrint(func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) }),
	}
	flags := cmd.Flags()
	flags.StringVarP(&o.out, "out", "o", "assessment.html", "write the page to this `FILE`")
	flags.StringVar(&o.against, "against", "", "also compare with this earlier `MODULE`; a difference fails the assessment")
	flags.StringArrayVar(&o.scenarios, "scenarios", nil, "also run the scenarios of this file or folder `PATH` (repeatable)")
	flags.BoolVar(&o.asJSON, "json", false, "print the JSON too, in place of the overview")
	addPackagesFlag(cmd, &o.packages)
	addScopeFlags(cmd, &o.scope)
	return cmd
}

func (o *assessOptions) run(cmd *cobra.Command, name string) error {
	if cmd.Flags().Changed("against") && o.against == "" {
		return cli.BadInput(errors.New("--against names no module"))
	}
	if err := o.checkOutputs(name); err != nil {
		return cli.BadInput(err)
	}
	assessment, err := o.assess(cmd, name)
	if err == nil {
		return o.write(cmd, assessment)
	}
	if _, missing := os.Stat(o.out); missing == nil {
		fmt.Fprintf(cmd.ErrOrStderr(), "pointctl: nothing was assessed: %s is from an earlier run\n", cli.Text(o.out))
	}
	return err
}

func (o *assessOptions) assess(cmd *cobra.Command, name string) (_ *assess.Assessment, err error) {
	var request assess.Request
	if err := o.read(&request); err != nil {
		return nil, cli.BadInput(printAllButLast(cmd, err))
	}
	if request.Module, err = tester.Open(cmd.Context(), name, o.packages); err != nil {
		return nil, cli.BadInput(err)
	}
	defer request.Module.Close()
	if o.against != "" {
		if request.Against, err = tester.Open(cmd.Context(), o.against, o.packages); err != nil {
			return nil, cli.BadInput(err)
		}
		defer request.Against.Close()
	}
	if err := os.MkdirAll(filepath.Dir(o.out), 0o777); err != nil {
		return nil, cli.BadInput(err)
	}
	return request.Run(cmd.Context(), tester.NewProgress(cmd.ErrOrStderr()), func(c assess.Check) {
		if !o.asJSON {
			c.Print(cmd.OutOrStdout())
		}
	})
}

func (o *assessOptions) read(request *assess.Request) (err error) {
	if request.Plan, err = o.scope.Plan(); err != nil {
		return err
	}
	if request.Suite, err = tester.Scenarios(nil); err == nil && len(o.scenarios) > 0 {
		request.Own, err = tester.Scenarios(o.scenarios)
	}
	return err
}

func (o *assessOptions) jsonName() string {
	return strings.TrimSuffix(o.out, filepath.Ext(o.out)) + ".json"
}

// checkOutputs finds a bad name before the checks take their time.
func (o *assessOptions) checkOutputs(module string) error {
	if ext := strings.ToLower(filepath.Ext(o.out)); ext != ".html" && ext != ".htm" {
		return fmt.Errorf("%s: the name of the page must end in .html; the JSON goes beside it", o.out)
	}
	if err := refuseClashes([]string{o.out, o.jsonName()}, append([]string{module, o.against, o.scope.Config}, o.scenarios...)); err != nil {
		return err
	}
	// The user has not named this file, so it may be anything.
	before, err := os.ReadFile(o.jsonName())
	if err == nil && len(before) > 0 && !bytes.Contains(before, []byte(`"pointctl_version"`)) {
		return fmt.Errorf("%s: the JSON would overwrite this file, which is no assessment; choose another name for the page", o.jsonName())
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (o *assessOptions) write(cmd *cobra.Command, a *assess.Assessment) error {
	page, err := a.Page()
	if err != nil {
		return err
	}
	var asJSON bytes.Buffer
	if err := cli.JSON(&asJSON, a); err != nil {
		return err
	}
	if err := replaceAll(map[string][]byte{o.out: page, o.jsonName(): asJSON.Bytes()}); err != nil {
		return cli.BadInput(err)
	}
	if o.asJSON {
		fmt.Fprint(cmd.OutOrStdout(), &asJSON)
	} else {
		fmt.Fprintf(cmd.OutOrStdout(), "The module %v has %s. Wrote %s and %s.\n", a.Module.SHA256, a.Verdict, cli.Text(o.out), cli.Text(o.jsonName()))
	}
	if a.Verdict != assess.Passed {
		return cli.ErrReported
	}
	return nil
}
