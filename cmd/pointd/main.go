// Command pointd is the trackside controller of one EULYNX point.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"

	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
	"example.org/pointhost/host/version"
)

const (
	exitHeld = iota
	exitFailed
	exitUsage
)

const usage = `pointd is the trackside controller of one EULYNX point.

Usage: pointd --config DIR/point.yaml [--check]

  --config FILE      the point's configuration; "pointctl init DIR" writes one
  --check            validate it, its keys and the logic, start nothing and write nothing
  --log-level LEVEL  debug, info, warn or error (default info)
  --log-json         log as JSON lines
  --version          print the version
`

type options struct {
	config                  string
	check, logJSON, version bool
	level                   slog.Level
}

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(args []string, stdout, stderr io.Writer) int {
	fail := func(code int, err error) int {
		fmt.Fprintln(stderr, "pointd:", oneLine(err.Error()))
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
		if err = daemon.Check(ctx, file); err == nil {
			fmt.Fprintf(stdout, "%s: ok\n", oneLine(o.config))
		}
	} else {
		err = serve(ctx, file, o, stderr)
	}
	if err != nil {
		return fail(exitFailed, err)
	}
	return exitHeld
}

func parse(args []string) (options, error) {
	var o options
	flags := flag.NewFlagSet("pointd", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&o.config, "config", "", "")
	flags.BoolVar(&o.check, "check", false, "")
	flags.TextVar(&o.level, "log-level", slog.LevelInfo, "")
	flags.BoolVar(&o.logJSON, "log-json", false, "")
	flags.BoolVar(&o.version, "version", false, "")
	err := flags.Parse(args)
	switch {
	case err != nil:
	case flags.NArg() > 0:
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case o.config == "" && !o.version:
		err = errors.New("--config is missing")
	}
	return o, err
}

func serve(ctx context.Context, file *config.File, o options, stderr io.Writer) error {
	var log *slog.Logger
	queue := newLogQueue(stderr, func(lines uint64) { log.Warn("the log was not read in time", "lost_lines", lines) })
	defer queue.close()
	if handling := (&slog.HandlerOptions{Level: o.level}); o.logJSON {
		log = slog.New(slog.NewJSONHandler(queue, handling))
	} else {
		log = slog.New(slog.NewTextHandler(queue, handling))
	}

	hangup := make(chan os.Signal, 1)
	signal.Notify(hangup, syscall.SIGHUP)
	d, err := daemon.Start(ctx, file, log)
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

// oneLine escapes whatever a file has put into a message that a terminal would act on.
func oneLine(s string) string {
	var b strings.Builder
	for _, r := range s {
		if strconv.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}
