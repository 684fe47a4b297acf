package main

import (
	"errors"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/host/sci/primary"
)

func init() { register(newInterlockingCommand) }

func newInterlockingCommand() *cobra.Command {
	var (
		given      interlocking.Flags
		console    interlocking.Console
		script     string
		pdiTimeout time.Duration
	)
	command := &cobra.Command{
		Use:   "interlocking --config point.yaml [COMMAND...]",
		Short: "Be a point's interlocking, and show the telegrams",
		Long: "Interlocking connects to a point over RaSTA and establishes the PDI, with the mirror\n" +
			"image of the point's configuration. Commands come from the arguments, --script or\n" +
			"standard input. Except at a terminal without --json, the first that fails ends the run,\n" +
			"and so does a breach of SCI-P that the commands do not expect. Over TLS, SSLKEYLOGFILE is honoured.\n\n" +
			"Commands:\n" + interlocking.Help(),
		Example: "  pointctl interlocking --config site/point.yaml\n" +
			"  pointctl interlocking --config site/point.yaml --pcap throw.pcap move left cut 1 move right\n" +
			"  pointctl interlocking --point W7 --local 192.0.2.1:9998 --remote 192.0.2.7:8888 status",
	}
	flags := command.Flags()
	flags.SortFlags = false
	addPointConfigFlag(flags, &given.Config, "the point's configuration `FILE`, or its folder")
	flags.StringVar(&given.Safety, "safety", "", "the safety item that the point runs, as a package or YAML `FILE`")
	flags.StringVar(&script, "script", "", "read the commands from `FILE`")
	flags.DurationVar(&console.Timeout, "timeout", 40*time.Second, "how long one command may wait for the point")
	flags.BoolVar(&console.JSON, "json", false, "print one JSON object a line")
	flags.BoolVar(&console.Frames, "frames", false, "also show every RaSTA frame")
	flags.StringVar(&console.Pcap, "pcap", "", "write the frames to `FILE`, for Wireshark")
	flags.StringSliceVar(&given.Local, "local", nil, "the interlocking's `IP:PORT` on each channel")
	flags.StringSliceVar(&given.Remote, "remote", nil, "the point's `IP:PORT` on each channel")
	id := flags.Uint32("rasta-id", 0, "the interlocking's RaSTA `ID` (without --config: 0x60)")
	peerID := flags.Uint32("point-rasta-id", 0, "the point's RaSTA `ID` (without --config: 0x61)")
	flags.StringVar(&given.Name, "name", "", "the interlocking's technical `IDENTIFIER` (without --config: EIL)")
	flags.StringVar(&given.Point, "point", "", "the point's technical and operational `IDENTIFIER` (without --config: W1)")
	flags.StringVar(&given.Operational, "operational-id", "", "the point's operational `IDENTIFIER`, if it differs")
	flags.UintSliceVar(&given.Versions, "pdi-version", nil, "the PDI `VERSIONS` to offer, in turn")
	flags.StringVar(&given.Checksum, "checksum", "", "the expected checksum in `HEX`, or any (without a file: any)")
	flags.DurationVar(&pdiTimeout, "pdi-timeout", primary.DefaultTimeout, "Con_tmax_PDI_Connection")
	flags.StringVar(&given.TLS.Certificate, "certificate", "", "TLS: the interlocking's certificate `FILE`")
	flags.StringVar(&given.TLS.Key, "key", "", "TLS: its key `FILE`")
	flags.StringVar(&given.TLS.CA, "ca", "", "TLS: the `FILE` of the point's authority, if not the CA of --config")
	flags.StringVar(&given.TLS.PeerName, "peer-name", "", "TLS: the `NAME` in the point's certificate, if not its IP address")

	command.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if flags.Changed("rasta-id") {
			given.ID = id
		}
		if flags.Changed("point-rasta-id") {
			given.PeerID = peerID
		}
		switch {
		case console.Timeout <= 0 || pdiTimeout < time.Millisecond || pdiTimeout > time.Hour:
			err = errors.New("--timeout must be positive, and --pdi-timeout from 1ms to 1h")
		case script != "" && len(args) > 0:
			err = errors.New("give the commands as arguments or with --script, not both")
		case script != "":
			console.Script, err = interlocking.ReadScript(script)
		default:
			console.Script, err = interlocking.ParseLine(strings.Join(args, " "))
		}
		if err != nil {
			return cli.BadInput(err)
		}
		settings, err := given.Settings()
		if err != nil {
			return cli.BadInput(err)
		}
		settings.PDI.Timeout, console.KeyLog = pdiTimeout, os.Getenv("SSLKEYLOGFILE")
		console.In, console.Out, console.Scripted = cmd.InOrStdin(), cmd.OutOrStdout(), script != "" || len(args) > 0
		return console.Run(cmd.Context(), settings)
	}
	return command
}
