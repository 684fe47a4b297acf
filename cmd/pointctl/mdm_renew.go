package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/host/smi/model"
)

// mdmRenewalReport is what renew prints with --json.
type mdmRenewalReport struct {
	OK           bool                `json:"ok"`
	Certificates []mdm.RenewalResult `json:"certificates"`
}

func (f *mdmFlags) renewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "renew [--inventory FILE]",
		Short: "Give a point or a fleet new keys and certificates, in service",
		Long: `Each point makes a new key, which never leaves it, and the CA certifies that under the names
of the old certificate. The point keeps the old one until a peer has accepted the new.`,
		Example: `  pointctl mdm renew --config fleet --inventory points.csv --within-days 90
  pointctl mdm renew --config fleet --endpoint w7.example.org:4840 --accept-expired`,
		Args: cobra.NoArgs,
	}
	var (
		r  mdm.Renewal
		ca caFlags
	)
	flags := cmd.Flags()
	ca.add(flags, 730)
	path := flags.StringP("inventory", "i", "", "the `file` that lists the points")
	only := flags.String("only", "", "renew only the certificate for this `purpose`: opcua or rasta")
	within := flags.Uint16("within-days", 0, "pass over a certificate of this CA that lasts for more than `N` days")
	expired := flags.Bool("accept-expired", false, "also reach a point whose certificate has expired")
	flags.IntVar(&r.Parallel, "parallel", 8, "dial at most `N` points at once")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		r.Purposes = []model.Purpose{model.ForRaSTA, model.ForOPCUA}
		switch {
		case *only != "" && !slices.Contains(r.Purposes, model.Purpose(*only)):
			return cli.BadInput(fmt.Errorf("--only is opcua or rasta, not %q", *only))
		case r.Parallel < 1:
			return cli.BadInput(errors.New("--parallel is at least 1"))
		case *path != "" && (f.file.Endpoint != "" || f.point != ""):
			return cli.BadInput(errors.New("give --inventory, or --endpoint and --point, not both"))
		case *only != "":
			r.Purposes = []model.Purpose{model.Purpose(*only)}
		}
		if r.Config, err = f.load(); err != nil {
			return err
		}
		if r.CA, r.Validity, err = ca.load(f.config); err != nil {
			return err
		}
		r.Config.Client.AcceptExpired, r.Within, r.Timeout = *expired, time.Duration(*within)*day, f.timeout
		r.Points = []inventory.Point{{Name: f.point, Endpoint: r.Config.Endpoint}}
		if *path != "" {
			if r.Points, err = readInventory(*path, cmd.ErrOrStderr(), quotedColumns); err != nil {
				return cli.BadInput(err)
			}
		}
		return f.renew(cmd, &r)
	}
	return cmd
}

func (f *mdmFlags) renew(cmd *cobra.Command, r *mdm.Renewal) error {
	if end := r.CA.Certificate().NotAfter; end.Before(time.Now().Add(r.Validity)) {
		fmt.Fprintf(cmd.ErrOrStderr(), "the CA ends on %s, and so do its certificates; make a new CA before then\n", end.Format(time.DateOnly))
	}
	results, err := r.Run(cmd.Context())
	if err != nil {
		return cli.BadInput(err)
	}
	complete := !slices.ContainsFunc(results, func(result mdm.RenewalResult) bool { return !result.Complete() })
	if f.json {
		err = cli.JSON(cmd.OutOrStdout(), mdmRenewalReport{complete, results})
	} else {
		err = mdm.PrintRenewals(cmd.OutOrStdout(), results)
	}
	if err == nil && !complete {
		return cli.ErrReported
	}
	return err
}
