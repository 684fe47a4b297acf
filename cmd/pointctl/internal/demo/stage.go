package demo

import (
	"context"
	"errors"
	"log/slog"
	"os"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/daemon"
)

// Stage runs a fresh site in this process, on free ports, for as long as play takes, and then removes it.
func Stage(ctx context.Context, o site.Options, log *slog.Logger, play func(*site.Site, *daemon.Daemon) error) (err error) {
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
	point, err := s.StartPoint(ctx, log)
	if err != nil {
		return err
	}
	return errors.Join(play(s, point), point.Stop())
}
