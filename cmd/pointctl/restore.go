package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/store"
	"example.org/pointhost/host/update"
	"example.org/pointhost/signing"
)

func init() { register(newRestoreCommand) }

// restoreReport is what restore prints with --json.
type restoreReport struct {
	Point string                       `json:"point"`
	Store string                       `json:"store"`
	Items map[signing.Item]store.Slots `json:"items"`
}

func newRestoreCommand() *cobra.Command {
	var (
		configPath, folder string
		asJSON             bool
	)
	cmd := &cobra.Command{
		Use:   "restore --config POINT",
		Short: "Give a new board the packages, floors and revocations of the one that it replaces",
		Long: "Restore writes a point's store from the MDM's record of that point, and checks that the\n" +
			"point boots with it. Then copy the point's folder to the board. It replaces no store.",
		Example: "  pointctl restore --config fleet/W2",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			records := &mdm.Records{Folder: cmp.Or(folder, filepath.Join(filepath.Dir(configPath), "..", mdm.RecordsFolder))}
			report, err := restore(cmd, configPath, records)
			switch {
			case err != nil:
				return err
			case asJSON:
				return cli.JSON(cmd.OutOrStdout(), report)
			}
			fmt.Fprintln(cmd.OutOrStdout(), cli.Text(fmt.Sprintf("Wrote %s from %s", report.Store, records.Path(report.Point))))
			for _, item := range signing.Items() {
				if slots := report.Items[item]; slots.Floor.Version != "" {
					fmt.Fprintln(cmd.OutOrStdout(), cli.Text(fmt.Sprintf("  %v %s, floor %s", item, cmp.Or(slots.Active.Version, "of point.yaml"), slots.Floor.Version)))
				}
			}
			return nil
		},
	}
	addPointConfigFlag(cmd.Flags(), &configPath, "the point's configuration `FILE`, or its folder")
	cmd.Flags().StringVar(&folder, "records", "", "the MDM's `folder` of records (default: that of the point's fleet)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cobra.CheckErr(cmd.MarkFlagRequired("config"))
	return cmd
}

func restore(cmd *cobra.Command, configPath string, records *mdm.Records) (*restoreReport, error) {
	file, err := config.Load(configPath)
	if err != nil {
		return nil, cli.BadInput(err)
	}
	identity, err := file.Identity()
	if err != nil {
		return nil, cli.BadInput(err)
	}
	record, err := records.Load(identity.Name())
	if err != nil {
		return nil, cli.BadInput(err)
	}
	if err := record.Restore(file.Store, records.File); errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%w; move the old store away first", err)
	} else if err != nil {
		return nil, err
	}
	written, err := store.View(file.Store)
	if err == nil {
		err = update.CheckBoot(cmd.Context(), file)
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("the point would not boot with its record: %w", err), os.RemoveAll(file.Store))
	}
	report := &restoreReport{identity.Name(), file.Store, map[signing.Item]store.Slots{}}
	for _, item := range signing.Items() {
		report.Items[item] = written.Index().Items[item]
	}
	return report, nil
}
