package demo

import (
	"context"
	"net"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/cmd/internal/watch/web"
	"example.org/pointhost/host/config"
	"example.org/pointhost/hw/sim"
)

// ShowSite returns the site of the web demo: two machines, and a timeout that people will wait for.
func ShowSite() site.Options {
	point := config.DefaultPoint()
	point.Machines, point.Driven[1], point.Crucial[1] = 2, true, true
	point.AbilityToMove, point.MaxOperationMillis = true, 3000
	return site.Options{Point: point, MDMWait: time.Second}
}

// Show serves the page of a running site, with buttons, until ctx ends. The buttons reach
// the track, but the page learns what came of them only over SDI, as a read-only client.
func Show(ctx context.Context, listener net.Listener, at *site.Site, track *sim.Point) error {
	file, err := watch.ReadFile(at.Dir)
	if err != nil {
		return err
	}
	viewer, err := file.Load()
	if err != nil {
		return err
	}
	eil, err := at.StartInterlocking(interlocking.Options{})
	if err != nil {
		return err
	}
	defer eil.Close()
	fleet := watch.Start(watch.Config{Client: viewer.Client, Targets: []watch.Target{{Endpoint: viewer.Endpoint}}})
	defer fleet.Close()
	buttons := &panel{site: at, track: track, eil: eil}
	return web.Serve(ctx, listener, web.Handler(fleet, web.Options{Press: buttons.press}))
}
