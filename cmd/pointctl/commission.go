package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/pointctl/internal/cabinet"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/update"
	"example.org/pointhost/hw/gpio"
	"example.org/pointhost/hw/sim"
)

func init() { register(newCommissionCommand) }

func newCommissionCommand() *cobra.Command {
	path, out, by, digest := "point.yaml", "", "", false
	command := &cobra.Command{
		Use:   "commission",
		Short: "Check the wiring of a point at its cabinet, with pointd stopped",
		Long: "Commission shows the inputs live, and drives the point only while the space bar is held. It has\n" +
			"you confirm that left is left, times both throws and an obstruction, and writes a record\n" +
			"with the digest of the wiring. It moves the point with no interlocking: secure the track first.",
		Example: "  pointctl commission -c /etc/pointhost/point.yaml --by 'your name'\n  pointctl commission --digest",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			file, err := config.Load(path)
			switch {
			case err != nil:
				return cli.BadInput(err)
			case !digest:
				return runCommission(cmd, file, out, by)
			case file.Hardware.GPIO == nil:
				return cli.BadInput(fmt.Errorf("%s: a simulated point has no wiring", path))
			}
			fmt.Fprintln(cmd.OutOrStdout(), file.Hardware.GPIO.Digest())
			return nil
		},
	}
	flags := command.Flags()
	addPointConfigFlag(flags, &path, "the point's `file`, or its folder (default point.yaml)")
	flags.StringVarP(&out, "out", "o", "", "the new `file` for the record (default commissioning-TIME.json)")
	flags.StringVar(&by, "by", "", "the `name` of who checks, for the record")
	flags.BoolVar(&digest, "digest", false, "only print the digest of the wiring")
	return command
}

// atTheCabinet refuses a script, and a remote login unless the check can ask for the local reset.
func atTheCabinet(wiring *gpio.Config) error {
	remote := os.Getenv("SSH_CONNECTION") != "" || os.Getenv("SSH_TTY") != ""
	if wiring != nil && remote && !slices.ContainsFunc(wiring.Lines, func(l gpio.Line) bool { return l.Role == gpio.Reset }) {
		return errors.New("this is a remote login, and the wiring has no local reset to show that you are at the cabinet; use its console")
	}
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		return errors.New("commissioning needs a person at a terminal, and the input is not one")
	}
	return nil
}

func runCommission(cmd *cobra.Command, file *config.File, out, by string) error {
	if err := atTheCabinet(file.Hardware.GPIO); err != nil {
		return cli.BadInput(err)
	}
	identity, err := file.Identity()
	if err != nil {
		return cli.BadInput(err)
	}
	safety, err := update.SafetyInForce(file)
	if err != nil {
		return cli.BadInput(err)
	}
	record := &cabinet.Record{
		Format: cabinet.RecordFormat, Point: identity.Name(), Time: time.Now().UTC().Truncate(time.Second), By: by,
		Interface: safety.Point.Interface.String(), MaxOperationMillis: safety.Point.MaxOperationMillis, Throws: []cabinet.Throw{},
	}
	if out == "" {
		out = record.Time.Format("commissioning-20060102T150405Z.json")
	}
	// The file is made first, so that nobody does the whole check for a record that cannot be written.
	f, err := os.OpenFile(out, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return cli.BadInput(err)
	}
	if err := checkAtTerminal(cmd, file.Hardware, cabinet.Site{Point: safety.Point}, record); err != nil {
		return errors.Join(err, f.Close(), os.Remove(out))
	}
	var text bytes.Buffer
	if err := errors.Join(cli.JSON(&text, record), cli.Fill(f, text.Bytes())); err != nil {
		fmt.Fprint(cmd.OutOrStdout(), &text)
		return fmt.Errorf("the record above could not be written: %w", err)
	}
	fmt.Fprintf(cmd.OutOrStdout(), "\n%s\nThe record is %s.\n", cli.Text(record.Verdict()), cli.Text(out))
	if record.Result != cabinet.Passed {
		return cli.ErrReported
	}
	if record.Wiring != nil && *record.Wiring != safety.Wiring {
		fmt.Fprintf(cmd.OutOrStdout(), "To pin this wiring, put this into the safety data:\n  wiring: %v\n", record.Wiring)
	}
	return nil
}

// checkAtTerminal returns an error only if the check could not begin.
func checkAtTerminal(cmd *cobra.Command, hardware config.HardwareConfig, site cabinet.Site, record *cabinet.Record) (err error) {
	// None of these may end the process while a line is on.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGHUP, syscall.SIGQUIT)
	defer stop()

	if hardware.GPIO == nil {
		track := sim.New(*hardware.Sim)
		site.Obstruct = track.SetObstructed
		site.Device, err = track.Open(site.Point)
	} else {
		record.Wiring = new(hardware.GPIO.Digest())
		site.Device, err = gpio.Open(*hardware.GPIO, site.Point)
	}
	if errors.Is(err, syscall.EBUSY) {
		return fmt.Errorf("%w; stop pointd first", err)
	} else if err != nil {
		return err
	}
	terminal := int(os.Stdin.Fd())
	state, err := term.MakeRaw(terminal)
	if err != nil {
		return errors.Join(err, site.Device.Close())
	}
	defer term.Restore(terminal, state) //nolint:errcheck // it fails only if the terminal is gone
	defer func() {
		if err := site.Device.Close(); err != nil && record.Result == cabinet.Passed {
			record.Result, record.Cause = cabinet.Failed, err.Error()
		}
	}()
	site.Keys, site.Screen = readKeys(ctx, os.Stdin), cmd.OutOrStdout()
	cabinet.Run(ctx, site, record)
	return nil
}

func readKeys(ctx context.Context, from io.Reader) <-chan byte {
	keys := make(chan byte, 64)
	go func() {
		defer close(keys)
		for key := make([]byte, 1); ctx.Err() == nil; keys <- key[0] {
			if _, err := io.ReadFull(from, key); err != nil {
				return
			}
		}
	}()
	return keys
}
