package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/mdm"
)

func (f *mdmFlags) journalCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "journal FILE",
		Short:   "Fetch a point's journal into a new file, for pointctl replay",
		Example: "  pointctl mdm journal --config site w1.journal",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			return f.with(cmd, func(ctx context.Context, p *mdm.Point) error {
				data, err := p.Journal(ctx)
				f.narrator.End()
				if err == nil {
					err = cli.CreateFile(args[0], data, 0o644)
				}
				switch {
				case err != nil:
					return err
				case f.json:
					return cli.JSON(cmd.OutOrStdout(), struct {
						File  string `json:"file"`
						Bytes int    `json:"bytes"`
					}{args[0], len(data)})
				default:
					fmt.Fprintf(cmd.OutOrStdout(), "%s: %d bytes\n", cli.Text(args[0]), len(data))
					return nil
				}
			})
		},
	}
}
