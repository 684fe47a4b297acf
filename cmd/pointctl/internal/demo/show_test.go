package demo_test

import (
	"context"
	"net"
	"net/http"
	"sync"
	"testing"

	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/pointctl/internal/demo"
	"example.org/pointhost/hw/sim"
)

// show runs the site's point behind the page of the demo.
func show(t *testing.T, s *site.Site) (url string, track *sim.Point, stop func()) {
	t.Helper()
	track = sitetest.Point(t, s).Track()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error, 1)
	go func() { ended <- demo.Show(ctx, listener, s, track) }()
	stop = sync.OnceFunc(func() { cancel(); check(t, <-ended) })
	t.Cleanup(stop)
	return "http://" + listener.Addr().String(), track, stop
}

func TestOnlyThePageItselfPressesButtons(t *testing.T) {
	url, track, _ := show(t, sitetest.New(t, demo.ShowSite()))
	for _, c := range []struct {
		method, button, header, value string
		want                          int
	}{
		{http.MethodPost, "obstruct", "Sec-Fetch-Site", "cross-site", http.StatusForbidden},
		{http.MethodPost, "obstruct", "Sec-Fetch-Site", "same-site", http.StatusForbidden},
		{http.MethodPost, "obstruct", "Origin", "http://other.example", http.StatusForbidden},
		{http.MethodPost, "obstruct", "Origin", "null", http.StatusForbidden},
		{http.MethodPost, "obstruct", "Host", "rebound.example", http.StatusMisdirectedRequest},
		{http.MethodGet, "obstruct", "Origin", url, http.StatusMethodNotAllowed},
		{http.MethodPost, "derail", "Origin", url, http.StatusNotFound},
		{http.MethodPost, "obstruct", "Origin", url, http.StatusOK},
	} {
		request, err := http.NewRequestWithContext(sitetest.Context(t), c.method, url+"/api/buttons/"+c.button, nil)
		check(t, err)
		request.Header.Set(c.header, c.value)
		request.Host = request.Header.Get("Host")
		response, err := http.DefaultClient.Do(request)
		check(t, err)
		check(t, response.Body.Close())
		if obstructed := track.State().Faults.Obstructed; response.StatusCode != c.want || obstructed != (c.want == http.StatusOK) {
			t.Errorf("%+v: status %d, obstructed %v", c, response.StatusCode, obstructed)
		}
	}
}
