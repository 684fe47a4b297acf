// Command pointd is the trackside controller of one EULYNX point.
package main

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/coreos/go-systemd/v22/journal"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/host/version"
)

const (
	exitHeld = iota
	exitFailed
	exitUsage
)

// usage is also the source of the man page, and of the section in docs/commands.md.
//
//go:embed usage.txt
var usage string

type options struct {
	config                  string
	check, logJSON, version bool
	level                   slog.Level
}

// inputError is the fault of a file that point.yaml names.
type inputError interface {
	error
	UnreadableInput()
}

func main() {
	daemon.ServeIfChild()
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

func run(args []string, stdout, stderr io.Writer) int {
	fail := func(code int, err error) int {
		fmt.Fprintln(stderr, "pointd:", cli.Text(err.Error()))
		return code
	}
	o, err := parse(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprint(stdout, usage)
		return exitHeld
	case err != nil:
		return fail(exitUsage, fmt.Errorf("%w (see 'pointd --help')", err))
	case o.version:
		fmt.Fprintln(stdout, "pointd", version.String())
		return exitHeld
	}
	file, err := config.Load(o.config)
	if err != nil {
		return fail(exitUsage, err)
	}

	signal.Ignore(syscall.SIGPIPE) // a dead reader of the log must not end the process with its outputs on
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if o.check {
		var warnings []error
		warnings, err = daemon.Inspect(ctx, file)
		for _, warning := range warnings {
			fmt.Fprintln(stderr, "pointd: warning:", cli.Text(warning.Error()))
		}
		if err == nil {
			fmt.Fprintf(stdout, "%s: ok\n", cli.Text(o.config))
		}
	} else {
		err = serve(ctx, file, o, stderr)
	}
	if _, unreadable := errors.AsType[inputError](err); unreadable {
		return fail(exitUsage, err)
	} else if err != nil {
		return fail(exitFailed, err)
	}
	return exitHeld
}

func (o *options) flags() *flag.FlagSet {
	flags := flag.NewFlagSet("pointd", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&o.config, "config", "", "")
	flags.StringVar(&o.config, "c", "", "")
	flags.BoolVar(&o.check, "check", false, "")
	flags.TextVar(&o.level, "log-level", slog.LevelInfo, "")
	flags.BoolVar(&o.logJSON, "log-json", false, "")
	flags.BoolVar(&o.version, "version", false, "")
	return flags
}

func parse(args []string) (options, error) {
	var o options
	flags := o.flags()
	err := flags.Parse(args)
	switch {
	case err != nil:
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case o.config == "" && !o.version:
		err = errors.New("--config is missing")
	default:
		o.config = cli.PointFile(o.config)
	}
	return o, err
}

func serve(ctx context.Context, file *config.File, o options, stderr io.Writer) error {
	var log, plain *slog.Logger
	queue := newLogQueue(stderr, func(lines uint64) { plain.Warn("the log was not read in time", "lost_lines", lines) })
	defer queue.close()
	if handling := (&slog.HandlerOptions{Level: o.level}); o.logJSON {
		plain = slog.New(slog.NewJSONHandler(queue, handling))
	} else {
		plain = slog.New(slog.NewTextHandler(queue, handling))
	}
	if log = plain; underJournald() {
		system := newSystemLog(plain.Handler(), journal.Send)
		defer system.close()
		log = slog.New(system)
	}

	hangup := make(chan os.Signal, 1)
	signal.Notify(hangup, syscall.SIGHUP)
	d, err := daemon.StartSplit(ctx, file, log)
	if err != nil && ctx.Err() != nil {
		return nil // a signal has ended the start
	} else if err != nil {
		return err
	}
	go func() {
		for range hangup {
			if err := d.ReloadCertificates(); err != nil {
				log.Error("the old certificates stay in force", "error", err)
			} else {
				log.Info("certificates reloaded")
			}
		}
	}()
	supervise(ctx, log, d.Ping)
	return d.Stop()
}
