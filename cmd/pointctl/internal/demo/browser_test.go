//go:build browser

package demo_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/watch"
	"example.org/pointhost/cmd/internal/watch/web"
	"example.org/pointhost/cmd/pointctl/internal/demo"
	"example.org/pointhost/modules"
)

// page is a tab of a headless Chromium. The variable CHROMIUM may name the
// browser, and SCREENSHOTS a folder for pictures.
type page struct {
	t   *testing.T
	ctx context.Context
}

func findBrowser(t *testing.T) string {
	for _, name := range []string{cmp.Or(os.Getenv("CHROMIUM"), "chromium"), "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatal("install chromium, or name the browser in the variable CHROMIUM")
	return ""
}

func open(t *testing.T, url string) page {
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(findBrowser(t)), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(3*time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 10*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	p := page{t, ctx}
	p.do(chromedp.EmulateViewport(1280, 900), chromedp.Navigate(url))
	eval[bool](p, `window.slips = [];
		addEventListener("error", (e) => slips.push(e.message));
		addEventListener("unhandledrejection", (e) => slips.push(String(e.reason)));
		addEventListener("securitypolicyviolation", (e) => slips.push(e.violatedDirective)); true`)
	return p
}

func (p page) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	check(p.t, chromedp.Do(p.ctx, steps...))
}

func eval[T any](p page, script string) T {
	p.t.Helper()
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](script))
	check(p.t, err)
	return result
}

func (p page) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

// text returns what a reader sees of an element, without colour and signs.
func (p page) text(selector string) string {
	p.t.Helper()
	text := eval[string](p, fmt.Sprintf(`(e => e?.checkVisibility() ? e.innerText : "")(document.querySelector(%q))`, selector))
	return strings.Join(strings.Fields(strings.NewReplacer("✓", "", "✕", "", "›", "", "!", "", "–", "").Replace(text)), " ")
}

func (p page) shows(selector string, texts ...string) {
	p.t.Helper()
	for _, want := range texts {
		for start := time.Now(); !strings.Contains(p.text(selector), want); time.Sleep(50 * time.Millisecond) {
			if time.Since(start) > 2*time.Minute {
				p.t.Fatalf("%s does not show %q. The page is: %s\nErrors: %v", selector, want, p.text("body"), eval[[]string](p, "slips"))
			}
		}
	}
}

// inspect checks the page at the width of a desktop and of a phone.
func (p page) inspect(name string) {
	p.t.Helper()
	for _, width := range []int64{360, 1280} {
		p.do(chromedp.EmulateViewport(width, 900), chromedp.Sleep(time.Second))
		if wide := eval[int64](p, "document.documentElement.scrollWidth"); wide > width {
			p.t.Errorf("%s is %d px wide on a screen of %d", name, wide, width)
		}
		if folder := os.Getenv("SCREENSHOTS"); folder != "" {
			picture, err := chromedp.Run(p.ctx, chromedp.FullScreenshot(100))
			check(p.t, err)
			check(p.t, os.WriteFile(filepath.Join(folder, fmt.Sprintf("%s-%d.png", name, width)), picture, 0o644))
		}
	}
	foreign := `performance.getEntriesByType("resource").map(r => r.name).filter(url => !url.startsWith(location.origin))`
	if slips := eval[[]string](p, "[...slips, ..."+foreign+"]"); len(slips) > 0 {
		p.t.Errorf("%s has errors or outside requests: %q", name, slips)
	}
}

func (p page) throw(side string) {
	p.t.Helper()
	p.shows("#state", "Operational", "PDI Established")
	p.click("#" + side)
	p.shows("#position", "End position "+side)
}

func TestPageThrowsFaultsAndSwaps(t *testing.T) {
	options := demo.ShowSite()
	options.Logic, options.ThrowTime = modules.Reference(), time.Second
	url, _, stop := show(t, sitetest.New(t, options))
	p := open(t, url)
	p.shows("#position", "End position right")
	p.shows("#logic", "Version 1.0.0", "supplier (", "manager (")
	p.throw("left")
	p.shows("#lamps", "End position L on End position R off Moving off Unintended off")
	p.shows("#events", "turn to the left: reached")

	p.click("#obstruct")
	p.shows("#answer", "A stone")
	p.click("#right")
	p.shows("#events", "turn to the right: timed out")
	p.shows("#position", "No end position")
	p.shows("#trend", "1 of 2 not reached")
	p.click("#repair")
	p.shows("#answer", "clear")
	p.throw("right")

	p.click("#trail")
	p.click("#cut-2")
	p.click("#altered")
	p.shows("#lamps", "End position L off End position R off Moving off Unintended on")
	p.shows("#state", "Channel 1 Connected Channel 2 Disturbed")
	p.shows("#update", "aborted altered")
	p.shows("#answer", "refused 1.1.0")
	p.shows("#logic", "Version 1.0.0")
	p.inspect("faults")
	p.click("#repair")
	p.shows("#state", "Channel 2 Connected")

	for _, swap := range [][2]string{{"1.1.0", "C"}, {"1.2.0", "Go"}} {
		p.shows("#state", "PDI Established")
		p.click("#good")
		p.shows("#logic", "Version "+swap[0])
		p.shows("#answer", swap[0]+", written in "+swap[1])
		p.throw("left")
		p.throw("right")
	}
	p.throw("left")
	p.shows("#trend", "1 of 8 not reached")
	p.inspect("point")

	stop()
	p.shows("#banner", "Stale", "pointctl does not answer")
	p.showsNoPosition()
}

func (p page) showsNoPosition() {
	p.t.Helper()
	p.shows("#position", "Position unknown")
	p.shows("#lamps", "End position L ? End position R ?")
	p.shows("#machines", "M1 Unknown")
	if drawn := eval[string](p, `document.getElementById("drawing").dataset.position`); drawn != "unknown" {
		p.t.Errorf("the blades are drawn as %s", drawn)
	}
}

func TestPageOfAFleetKeepsMarkupAsText(t *testing.T) {
	const name, cause = "<img src=x id=evil>", `<b id=evil>coil</b><script>slips.push(1)</script>`
	options := demo.ShowSite()
	options.Point.Machines, options.Point.Driven[2] = 8, true
	sound, odd := sitetest.New(t, options), sitetest.New(t, site.Options{})
	sitetest.Edit(t, odd, "id: W1", fmt.Sprintf("id: %q", name))
	sitetest.Point(t, sound)
	sitetest.Interlocking(t, sound, interlocking.Options{})
	point := sitetest.Point(t, odd)
	file, err := watch.ReadFile(sound.Dir)
	check(t, err)
	other, err := mdm.ReadFile(odd.Dir)
	check(t, err)
	file.Trust.Trusted = append(file.Trust.Trusted, other.Trust.Trusted...)
	viewer, err := file.Load()
	check(t, err)
	fleet := watch.Start(watch.Config{Client: viewer.Client, Targets: []watch.Target{{Endpoint: file.Endpoint}, {Endpoint: other.Endpoint}, {Name: "W3"}}})
	defer fleet.Close()
	server := httptest.NewServer(web.Handler(fleet, web.Options{}))
	defer server.Close()

	p := open(t, server.URL)
	p.shows("#rows", "W1 Live Right OK Operational", name+" Live Right", "W3 No data Unknown")
	point.Track().Fail(errors.New(cause + "\u202e"))
	p.shows("#rows", "Fallback mode", cause+`\u202e`)
	p.inspect("fleet")
	hasNoMarkup := func() {
		t.Helper()
		if eval[bool](p, `document.querySelector("#evil, main script") !== null`) {
			t.Error("a point's text has become markup")
		}
	}
	hasNoMarkup()
	p.click(`a[href="#2"]`)
	p.shows("#title", name)
	p.shows("#state", cause)
	p.shows("#events", cause, "boots")
	hasNoMarkup()
	if buttons := p.text("#buttons"); buttons != "" {
		t.Errorf("outside the demo there are buttons: %s", buttons)
	}

	p.click("#back")
	p.click(`a[href="#1"]`)
	p.shows("#machines", "M4 non-crucial Right Detector only")
	p.inspect("machines")
	fleet.Close()
	p.shows("#banner", "Stale since", "no sign of life")
	p.showsNoPosition()
	p.inspect("stale")
}

func TestPageShowsWear(t *testing.T) {
	url, _, _ := show(t, sitetest.New(t, demo.ShowSite()))
	p := open(t, url)
	// Turns to the left take 1 s at first and 1.25 s later. The short one finishes a turn that had failed.
	trend, err := chromedp.Run(p.ctx, chromedp.Evaluate[string](`import("./assets/chart.js").then(({showChart}) => {
		const turn = (side, ms, outcome = "reached") => ({time: "2030-01-01T12:00:00Z", side, ms, outcome});
		const pairs = (ms) => Array(5).fill([turn("left", ms), turn("right", 2000)]).flat();
		const partial = Array(3).fill([turn("left", 3000, "timed-out"), turn("left", 100)]).flat();
		showChart([...pairs(1000), ...pairs(1250), ...partial], 3000);
		return document.getElementById("trend").textContent;
	})`, chromedp.EvalAwaitPromise))
	check(t, err)
	if want := "To the left 1.25 s, 25 % slower than at first. To the right 2.00 s. 3 of 26 not reached. Timeout at 3 s."; trend != want {
		t.Errorf("the caption is %q", trend)
	}
}

func TestPageShowsTheFaultsOfTheWiring(t *testing.T) {
	url, _, _ := show(t, sitetest.New(t, demo.ShowSite()))
	p := open(t, url)
	p.shows("#state", "PDI Established")
	p.click("#overload")
	p.shows("#answer", "tripped")
	p.click("#left")
	p.shows("#events", "turn to the left: failed")
	p.click("#repair")
	p.shows("#answer", "clear")
	p.click("#weld")
	p.shows("#answer", "welded")
	p.click("#left")
	p.shows("#point", "the detection contradicts itself")
	p.inspect("wiring")
	p.click("#repair")
	p.shows("#answer", "clear")
	p.click("#reset")
	p.shows("#state", "PDI Established")
	p.throw("left")
}

func TestPageOfAnotherSiteCannotPressButtons(t *testing.T) {
	url, track, _ := show(t, sitetest.New(t, demo.ShowSite()))
	foreign := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<!doctype html><form method=post action="%s/api/buttons/obstruct"><button>Go</button></form>`, url)
	}))
	defer foreign.Close()
	p := open(t, foreign.URL)
	_, err := chromedp.RunResponse(p.ctx, chromedp.Click(chromedp.CSS("button")))
	check(t, err)
	p.shows("body", "cross-origin")
	if track.State().Faults.Obstructed {
		t.Error("another site has obstructed the point")
	}
}
