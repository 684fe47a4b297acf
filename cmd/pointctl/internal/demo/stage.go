package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"time"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/daemon"
)

// Run tells the story on a fresh site. The point is a pointd process or, where none can be started, runs in this one.
// It writes its own log to log.
func Run(ctx context.Context, out, log io.Writer) error {
	return withSite(site.Options{MDMWait: time.Second}, func(s *site.Site) error {
		fmt.Fprintf(out, "Point %s on 127.0.0.1: RaSTA on UDP %d and %d, encrypted OPC UA on TCP %d.\n", s.Name, s.Port(0), s.Port(1), s.Port(2))
		pointd, err := startPointd(s, log)
		if err != nil {
			fmt.Fprintf(out, "It runs inside pointctl, since %s.\n", cli.Text(err.Error()))
			return withDaemon(ctx, s, log, func(*daemon.Daemon) error { return Tell(ctx, out, s) })
		}
		fmt.Fprintf(out, "It is %s, process %d.\n", cli.Text(pointd.command.Path), pointd.command.Process.Pid)
		return pointd.serve(ctx, func(ctx context.Context) error { return Tell(ctx, out, s) })
	})
}

// Stage runs a fresh site in this process, where play can reach its track, for as long as play takes.
func Stage(ctx context.Context, o site.Options, log io.Writer, play func(*site.Site, *daemon.Daemon) error) error {
	return withSite(o, func(s *site.Site) error {
		return withDaemon(ctx, s, log, func(point *daemon.Daemon) error { return play(s, point) })
	})
}

// withSite writes a site on free ports, and removes it after play.
func withSite(o site.Options, play func(*site.Site) error) (err error) {
	dir, err := os.MkdirTemp("", "pointhost-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	base, ports, err := site.ReservePorts()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, ports.Close()) }()
	o.BasePort = base
	s, err := site.Write(dir, o)
	if err != nil {
		return err
	}
	return play(s)
}

func withDaemon(ctx context.Context, s *site.Site, log io.Writer, play func(*daemon.Daemon) error) error {
	point, err := s.StartPoint(ctx, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		return err
	}
	return errors.Join(play(point), point.Stop())
}
