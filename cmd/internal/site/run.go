package site

import (
	"context"
	"log/slog"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/daemon"
)

// StartPoint runs the site's point in this process.
func (s *Site) StartPoint(ctx context.Context, log *slog.Logger) (*daemon.Daemon, error) {
	file, err := config.Load(s.Config())
	if err != nil {
		return nil, err
	}
	return daemon.Start(ctx, file, log)
}

// StartInterlocking runs the interlocking that point.yaml describes.
func (s *Site) StartInterlocking(options interlocking.Options) (*interlocking.Interlocking, error) {
	file, err := config.Load(s.Config())
	if err != nil {
		return nil, err
	}
	identity, err := file.Identity()
	if err != nil {
		return nil, err
	}
	end, err := identity.Link(&file.Safety)
	if err != nil {
		return nil, err
	}
	return interlocking.Start(interlocking.Mirror(end, file.Other.Network, identity.SCI(&file.Safety)), options)
}
