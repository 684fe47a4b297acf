package web

import (
	"fmt"
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/host/sdi/model"
	smi "example.org/pointhost/host/smi/model"
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc("pointhost_"+name, help, append([]string{"point", "endpoint"}, labels...), nil)
}

var (
	up           = describe("up", "1 while the data of the point is live. Otherwise no state is exported.")
	health       = describe("health", "1 for the present StatusTechnical.", "health")
	position     = describe("position", "1 for the present position.", "position")
	operation    = describe("operation", "1 for the present operation state.", "state")
	moving       = describe("moving", "1 while the point moves.")
	able         = describe("able_to_move", "1 while the point is able to move. Absent if it does not observe that.")
	established  = describe("pdi_established", "1 while the PDI is established.")
	channelUp    = describe("channel_up", "1 while a RaSTA channel is connected.", "channel")
	linkErrors   = describe("rasta_errors_total", "The error counters of RaSTA.", "kind")
	itemInfo     = describe("item_info", "The active version of a configuration item.", "item", "version", "digest")
	turns        = describe("turns_total", "The point's own turn counter, which survives a restart.")
	machineTurns = describe("machine_turns_total", "The turn counter of a machine.", "machine")
	warnings     = describe("warnings", "The number of the point's standing warnings.")
	expiry       = describe("certificate_expiry_timestamp_seconds", "The earliest end of a certificate or revocation list that the point depends on.")
	synchronised = describe("clock_synchronised", "1 while the point is sure of its time.")
	turnTime     = describe("turn_duration_seconds", "The time of the turns that were seen to reach their end position.", "side")
	turnFailures = describe("turn_failures_total", "The turns that were seen not to reach their end position.", "side")
)

func metricsHandler(points func() []watch.Point) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector(points))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

type collector func() []watch.Point

// Describe says nothing, because the series depend on what the points show.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	for _, p := range c() {
		s := series{out, p.Name, p.Endpoint}
		s.flag(up, p.Current != nil)
		for _, side := range []watch.Side{watch.Side(model.CommandedLeft), watch.Side(model.CommandedRight)} {
			t := p.Tally[side]
			out <- prometheus.MustNewConstSummary(turnTime, t.Reached, t.Seconds, nil, p.Name, p.Endpoint, side.String())
			s.add(turnFailures, prometheus.CounterValue, float64(t.Failed), side.String())
		}
		if p.Current != nil {
			s.state(p.Current)
		}
	}
}

// series adds the metrics of one point.
type series struct {
	out             chan<- prometheus.Metric
	point, endpoint string
}

func (s series) add(d *prometheus.Desc, kind prometheus.ValueType, value float64, labels ...string) {
	s.out <- prometheus.MustNewConstMetric(d, kind, value, append([]string{s.point, s.endpoint}, labels...)...)
}

func (s series) flag(d *prometheus.Desc, on bool, labels ...string) {
	value := 0.0
	if on {
		value = 1
	}
	s.add(d, prometheus.GaugeValue, value, labels...)
}

// oneOf adds a flag for each value up to the highest, so that an alert can ask for any of them.
func oneOf[E ~int32](s series, d *prometheus.Desc, present, highest E) {
	for e := range highest + 1 {
		s.flag(d, e == present, fmt.Sprint(e))
	}
}

func (s series) state(state *watch.State) {
	oneOf(s, health, state.Health, watch.Health(model.FailureCritical))
	oneOf(s, position, state.Position, watch.Position(model.UnintendedPosition))
	oneOf(s, operation, state.Operation, smi.NoOperatingVoltage)
	s.flag(moving, state.Moving())
	s.flag(established, state.PDI == watch.PDI(model.Established))
	if state.Ability != 0 {
		s.flag(able, !state.Ability.Unable())
	}
	for i, c := range state.Channels {
		s.flag(channelUp, c.Connected(), strconv.Itoa(i+1))
	}
	s.add(warnings, prometheus.GaugeValue, float64(len(state.Warnings)))
	if !state.CertificateExpiry.IsZero() {
		s.add(expiry, prometheus.GaugeValue, float64(state.CertificateExpiry.Unix()))
	}
	if state.ClockSynchronised != nil {
		s.flag(synchronised, *state.ClockSynchronised)
	}
	e := state.Errors
	for kind, n := range map[string]int32{"safety": e.Safety, "address": e.Address, "type": e.Type, "sn": e.SN, "cs": e.CS} {
		s.add(linkErrors, prometheus.CounterValue, float64(n), kind)
	}
	for _, item := range state.Items {
		if item.Current.Exists() {
			s.flag(itemInfo, true, item.Item.String(), item.Current.Version, item.Current.Digest)
		}
	}
	s.add(turns, prometheus.CounterValue, float64(state.Turns))
	for i, m := range state.Machines {
		s.add(machineTurns, prometheus.CounterValue, float64(m.Turns), strconv.Itoa(i+1))
	}
}
