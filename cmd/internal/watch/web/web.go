// Package web serves the page of a fleet, the JSON behind it, and metrics for Prometheus.
package web

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.org/pointhost/cmd/internal/watch"
)

//go:embed assets
var assets embed.FS

// contentTypes is fixed here, since the registry of Windows may call JavaScript plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml",
}

// policy lets the page load only its own files, and makes the browser refuse any string as markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// ErrNoButton is the error of pressing a button that does not exist.
var ErrNoButton = errors.New("there is no such button")

// Options describes a page.
type Options struct {
	// Hosts lists the names under which the page may be asked for, besides localhost and IP addresses.
	Hosts []string
	// Press, if set, gives the page the buttons of the demo. It says what has happened.
	Press func(ctx context.Context, button string) (string, error)
}

// Handler serves a fleet. It changes nothing, save through Options.Press.
func Handler(fleet *watch.Fleet, o Options) http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", serveAsset)
	mux.HandleFunc("GET /assets/{name}", serveAsset)
	mux.Handle("GET /metrics", metricsHandler(fleet.Points))
	mux.HandleFunc("GET /api/fleet", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, summarise(fleet.Points(), o.Press != nil))
	})
	mux.HandleFunc("GET /api/points/{number}", func(w http.ResponseWriter, r *http.Request) {
		number, err := strconv.Atoi(r.PathValue("number"))
		if err != nil || number < 1 || number > fleet.Len() {
			http.NotFound(w, r)
			return
		}
		var d detail
		d.Point, d.History = fleet.Look(number - 1)
		reply(w, http.StatusOK, d)
	})
	if o.Press != nil {
		mux.HandleFunc("POST /api/buttons/{button}", o.press)
	}
	return o.guard(http.NewCrossOriginProtection().Handler(mux))
}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	if name == "" {
		name = "index.html"
	}
	data, err := assets.ReadFile("assets/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	_, _ = w.Write(data) // the client has gone
}

func (o Options) press(w http.ResponseWriter, r *http.Request) {
	type answer struct {
		Message string `json:"message"`
	}
	switch message, err := o.Press(r.Context(), r.PathValue("button")); {
	case errors.Is(err, ErrNoButton):
		reply(w, http.StatusNotFound, answer{err.Error()})
	case err != nil:
		reply(w, http.StatusConflict, answer{err.Error()})
	default:
		reply(w, http.StatusOK, answer{message})
	}
}

func reply[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

// guard refuses a foreign Host: another site may have pointed its own name at this machine (DNS rebinding).
func (o Options) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", policy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cache-Control", "no-store")
		if !o.answersTo(r.Host) {
			http.Error(w, "This page is not served under that name. See --allow-host.", http.StatusMisdirectedRequest)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func (o Options) answersTo(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	_, err := netip.ParseAddr(strings.Trim(host, "[]"))
	same := func(name string) bool { return strings.EqualFold(name, host) }
	return err == nil || same("localhost") || host != "" && slices.ContainsFunc(o.Hosts, same)
}

// ParseAddress reads an address to listen at. A port by itself, with or without a colon, means loopback.
func ParseAddress(address string) (host, port string, err error) {
	if host, port, err = net.SplitHostPort(address); err != nil {
		port = address
	}
	if _, err := strconv.ParseUint(port, 10, 16); err != nil {
		return "", "", fmt.Errorf("%q is not an address such as 14880 or 127.0.0.1:14880", address)
	}
	if host == "" || strings.EqualFold(host, "localhost") {
		host = "127.0.0.1"
	}
	return host, port, nil
}

// IsLoopback reports whether a host from [ParseAddress] can be reached from this machine alone.
func IsLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback()
}

// Serve serves until ctx ends, which also ends the requests that are running.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{
		Handler: handler, BaseContext: func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 3 * time.Minute, IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
