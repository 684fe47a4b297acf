package unattended

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/cmd/internal/watch/web"
	"example.org/pointhost/signing"
)

func TestMetricsTellOfExpiryTheClockAndTheStore(t *testing.T) {
	t.Parallel()
	p, c, ca := commissioned(t, false)
	own := c.issue(ca, p.Name, -1, 300)
	p.put(t, "point", own)
	p.restart(t)
	previous := p.logic("2.0.0")
	p.update(t, p.connect(t), previous, p.logic("3.0.0"))
	sitetest.Interlocking(t, p.Site, interlocking.Options{}) // without one, watch adds a warning of its own
	fleet := watch.Start(watch.Config{Client: p.mdm.Client, Targets: []watch.Target{{Endpoint: p.mdm.Endpoint}}})
	defer fleet.Close()
	await := func(metric string, want int64) {
		t.Helper()
		line := regexp.MustCompile(`(?m)^pointhost_` + metric + `\{.*\} (.*)$`)
		p.eventually(t, "shows "+metric+" "+strconv.FormatInt(want, 10), func() bool {
			response := httptest.NewRecorder()
			web.Handler(fleet, web.Options{}).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "http://localhost/metrics", http.NoBody))
			found := line.FindStringSubmatch(response.Body.String())
			return found != nil && must(strconv.ParseFloat(found[1], 64)) == float64(want)
		})
	}
	await("certificate_expiry_timestamp_seconds", own.Chain[0].NotAfter.Unix())
	await("clock_synchronised", 1)
	await("warnings", 0)

	p.stop(t)
	check(t, os.Remove(filepath.Join(p.Dir, "store", signing.Sum(previous.Data).Hex()+".tar")))
	own = c.issue(ca, p.Name, -1, 200)
	p.put(t, "point", own)
	p.clock = func() (time.Time, bool) { return time.Now(), false }
	p.restart(t)
	await("certificate_expiry_timestamp_seconds", own.Chain[0].NotAfter.Unix())
	await("clock_synchronised", 0)
	p.eventually(t, "warns of the store alone", func() bool {
		seen, _ := fleet.Look(0)
		return seen.Current != nil && len(seen.Current.Warnings) == 1 && strings.HasPrefix(seen.Current.Warnings[0], "store: send logic 2.0.0 again")
	})
	await("warnings", 1)
}
