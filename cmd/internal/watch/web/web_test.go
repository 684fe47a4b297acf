package web

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"example.org/pointhost/cmd/internal/watch"
)

func TestRequests(t *testing.T) {
	fleet := watch.Start(watch.Config{Targets: []watch.Target{{Name: "<b>\xff"}}})
	defer fleet.Close()
	handler := Handler(fleet, Options{Hosts: []string{"depot.example"}})
	for _, c := range []struct {
		method, url string
		status      int
		body        string
	}{
		{"GET", "127.0.0.1:1/", 200, "<!doctype html>"},
		{"GET", "[::1]:1/assets/main.js", 200, "poll()"},
		{"GET", "LOCALHOST/api/fleet", 200, `"name":"\u003cb\u003e\\xff"`},
		{"GET", "depot.example:80/api/points/1", 200, `"turns":[]`},
		{"GET", "localhost/metrics", 200, `pointhost_up{endpoint="",point="<b>\\xff"} 0`},
		{"GET", "localhost/api/points/0", 404, ""},
		{"GET", "localhost/api/points/2", 404, ""},
		{"GET", "localhost/assets/..%2fweb.go", 404, ""},
		{"POST", "localhost/api/buttons/left", 404, ""},
		{"GET", "rebound.example/api/fleet", 421, "--allow-host"},
		{"GET", "localhost.rebound.example/metrics", 421, ""},
		{"GET", "127.0.0.1.rebound.example/", 421, ""},
	} {
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, httptest.NewRequest(c.method, "http://"+c.url, http.NoBody))
		if response.Code != c.status || !strings.Contains(response.Body.String(), c.body) {
			t.Errorf("%s: %d %.200s", c.url, response.Code, response.Body)
		}
		if h := response.Header(); !strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none'") || h.Get("Content-Type") == "" {
			t.Errorf("%s: the header is %v", c.url, h)
		}
	}
}

func TestAnAddressWithoutAHostIsLoopback(t *testing.T) {
	for address, want := range map[string]bool{"80": true, ":80": true, "localhost:80": true, "[::1]:80": true, "0.0.0.0:80": false, "depot.example:80": false} {
		if host, port, err := ParseAddress(address); err != nil || port != "80" || IsLoopback(host) != want {
			t.Errorf("%s gives %q, %q and %v", address, host, port, err)
		}
	}
	for _, address := range []string{"", "localhost", "65536", "http://localhost:80"} {
		if _, _, err := ParseAddress(address); err == nil {
			t.Errorf("%q is accepted", address)
		}
	}
}
