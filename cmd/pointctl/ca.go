package main

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/host/opcua/certs"
)

func init() { register(newCACommand) }

const day = 24 * time.Hour

// caFlags names a CA, and says how long what it signs lasts.
type caFlags struct {
	certificate, key string
	days             uint16
}

func (f *caFlags) add(flags *pflag.FlagSet, days uint16) {
	flags.StringVar(&f.certificate, "ca", "", "the CA's certificate `file` (default keys/ca.crt in the fleet's folder)")
	flags.StringVar(&f.key, "ca-key", "", "the `file` with the CA's RSA key (default keys/ca.key there)")
	flags.Uint16Var(&f.days, "days", days, "what the CA signs lasts for `N` days")
}

// load takes the fleet's folder, or a file in it.
func (f *caFlags) load(fleet string) (*pki.CA, time.Duration, error) {
	if f.days == 0 {
		return nil, 0, cli.BadInput(errors.New("--days is at least 1"))
	}
	if info, err := os.Stat(fleet); err == nil && !info.IsDir() {
		fleet = filepath.Dir(fleet)
	}
	ca, err := pki.LoadCA(cmp.Or(f.certificate, filepath.Join(fleet, "keys", "ca.crt")), cmp.Or(f.key, filepath.Join(fleet, "keys", "ca.key")))
	if err != nil {
		return nil, 0, cli.BadInput(fmt.Errorf("%w; --ca and --ca-key name the CA", err))
	}
	return ca, time.Duration(f.days) * day, nil
}

func newCACommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "ca",
		Short: "Make a CA, certificates for clients, and revocation lists",
		Long:  "A small CA for those who have none. It never overwrites a file. \"pointctl mdm renew\" certifies the points.",
		Example: `  pointctl ca issue fleet/pki/mdm-2031 --config fleet --name MDM
  pointctl ca revoke fleet/pki/mdm.crt --config fleet -o fleet/2031.crl`,
	}
	cmd.AddCommand(caNewCommand(), caIssueCommand(), caRevokeCommand())
	return cmd
}

func writeIdentity(cmd *cobra.Command, name string, identity *certs.Identity) error {
	if err := pki.Write(identity, name+".crt", name+".key"); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "wrote %[1]s.crt and %[1]s.key, valid until %s\n", cli.Text(name), identity.Chain[0].NotAfter.Format(time.DateOnly))
	return nil
}

func caNewCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "new NAME",
		Short:   "Write NAME.crt and NAME.key, a CA that lasts ten years",
		Example: "  pointctl ca new fleet/keys/ca-2035",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			ca, err := pki.NewCA("pointhost " + filepath.Base(args[0]))
			if err != nil {
				return err
			}
			return writeIdentity(cmd, args[0], ca.Identity)
		},
	}
}

func caIssueCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "issue NAME",
		Short:   "Write NAME.crt and NAME.key for an MDM or another OPC UA client",
		Example: "  pointctl ca issue fleet/pki/mdm-2031 --config fleet --name MDM",
		Args:    cobra.ExactArgs(1),
	}
	var f caFlags
	f.add(cmd.Flags(), 730)
	fleet := cmd.Flags().StringP("config", "c", ".", "the fleet's `folder`")
	name := cmd.Flags().String("name", "", "the client's `name`, which also ends its ApplicationUri (default that of the files)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ca, validity, err := f.load(*fleet)
		if err != nil {
			return err
		}
		name := cmp.Or(*name, filepath.Base(args[0]))
		identity, err := ca.Issue(pki.Application{Name: name, URI: "urn:pointhost:" + url.PathEscape(name), NotAfter: time.Now().Add(validity)})
		if err != nil {
			return err
		}
		return writeIdentity(cmd, args[0], identity)
	}
	return cmd
}

func caRevokeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "revoke [CERTIFICATE...] -o FILE",
		Short:   "Write the CA's next revocation list",
		Example: "  pointctl ca revoke stolen.crt --config fleet --from 2030.crl -o 2031.crl",
	}
	var f caFlags
	f.add(cmd.Flags(), 400)
	fleet := cmd.Flags().StringP("config", "c", ".", "the fleet's `folder`")
	from := cmd.Flags().String("from", "", "carry over the entries of the list in this `file`")
	out := cmd.Flags().StringP("out", "o", "", "the `file` to write")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *out == "" {
			return cli.BadInput(errors.New("give -o"))
		}
		ca, validity, err := f.load(*fleet)
		if err != nil {
			return err
		}
		earlier, revoked, err := readRevocations(*from, args)
		if err != nil {
			return cli.BadInput(err)
		}
		list, err := ca.Extend(earlier, time.Now(), validity, revoked...)
		if err == nil {
			err = pki.WriteCRL(*out, list)
		}
		if err == nil {
			fmt.Fprintf(cmd.OutOrStdout(), "wrote %s: %d revoked, current until %s\n", cli.Text(*out), len(list.RevokedCertificateEntries), list.NextUpdate.Format(time.DateOnly))
		}
		return err
	}
	return cmd
}

func readRevocations(from string, files []string) (earlier *x509.RevocationList, revoked []*x509.Certificate, err error) {
	if from != "" {
		trust, err := certs.LoadTrust(certs.TrustFiles{CRLs: []string{from}})
		if err != nil {
			return nil, nil, err
		}
		if len(trust.CRLs) != 1 {
			return nil, nil, fmt.Errorf("%s holds %d lists, not one", from, len(trust.CRLs))
		}
		earlier = trust.CRLs[0]
	}
	for _, file := range files {
		chain, err := certs.LoadCertificates(file)
		if err != nil {
			return nil, nil, err
		}
		revoked = append(revoked, chain[0])
	}
	return earlier, revoked, nil
}
