package mdm_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/slowlink"
	"example.org/pointhost/signing"
)

// mishap is what happens to a point during one attempt at a preload.
type mishap func(*farPoint)

func linkIsCut(p *farPoint) { p.link.CutAfter(slowlink.Up, 0, slowlink.Reset) }

func startsAnew(bootID string) mishap {
	return func(p *farPoint) {
		p.halt()
		p.launch(bootID)
	}
}

var childEnds, pointEnds = startsAnew("first"), startsAnew("second")

// saboteur counts the attempts, and lets the next mishap happen early in each.
type saboteur struct {
	point    *farPoint
	mishaps  []mishap
	attempts int
	sent     int64
}

func (s *saboteur) hear(progress mdm.Progress) {
	const early = 50_000
	if progress.Step != mdm.Sending {
		return
	}
	if s.attempts == 0 || progress.Sent < s.sent {
		s.attempts++
	}
	if s.sent < early && progress.Sent >= early && len(s.mishaps) > 0 {
		s.mishaps[0](s.point)
		s.mishaps = s.mishaps[1:]
	}
	s.sent = progress.Sent
}

func (s *saboteur) rollout(pkg mdm.Package) *mdm.Rollout {
	p := s.point
	return &mdm.Rollout{
		Config: p.config, Points: []inventory.Point{{Name: p.Name, Endpoint: p.config.Endpoint}}, Packages: []mdm.Package{pkg},
		Parallel: 1, PreloadOnly: true, Timeout: time.Hour,
		OnProgress: func(_ inventory.Point, progress mdm.Progress) { s.hear(progress) },
	}
}

// wantRun runs a rollout, and checks the attempts that it made and why it failed.
func (s *saboteur) wantRun(r *mdm.Rollout, attempts int, reason string) {
	t := s.point.t
	t.Helper()
	s.attempts, s.sent = 0, 0
	results, err := r.Run(s.point.ctx)
	check(t, err)
	got, want := results[0], mdm.Failed
	if reason == "" {
		want = mdm.Staged
	}
	if got.Outcome != want || !strings.Contains(got.Reason, reason) || s.attempts != attempts {
		t.Fatalf("%+v after %d attempts; want %s with %q after %d", got, s.attempts, want, reason, attempts)
	}
}

func bulky(p *farPoint, version signing.Version) mdm.Package {
	return p.pack(signing.Logic, version, noise(300_000))
}

const (
	ended      = "the point ended during the preload of logic 1.1.0"
	endedTwice = "maintenance process ended twice during the preload of logic 1.1.0"
)

func TestWhetherAPackageIsSentAgain(t *testing.T) {
	for name, c := range map[string]struct {
		mishaps  []mishap
		attempts int
		reason   string
	}{
		"cut links":                   {[]mishap{linkIsCut, linkIsCut, linkIsCut}, 4, ""},
		"the point ends":              {[]mishap{pointEnds}, 1, ended},
		"a cut, then the point ends":  {[]mishap{linkIsCut, pointEnds}, 2, ended},
		"the child ends":              {[]mishap{childEnds}, 2, ""},
		"the child ends between cuts": {[]mishap{linkIsCut, childEnds, linkIsCut}, 4, ""},
		"the child ends twice":        {[]mishap{childEnds, linkIsCut, childEnds}, 3, endedTwice},
		"the child, then the point":   {[]mishap{childEnds, pointEnds}, 2, ended},
	} {
		t.Run(name+"/preload", func(t *testing.T) {
			overseenOverLink(t, func(t *testing.T, p *farPoint) {
				s := &saboteur{point: p, mishaps: c.mishaps}
				point, _ := p.operate(time.Hour)
				point.OnProgress = s.hear
				err := point.Preload(p.ctx, bulky(p, "1.1.0"))
				if c.reason == "" {
					check(t, err)
				} else {
					wantError(t, err, c.reason)
				}
				if s.attempts != c.attempts {
					t.Errorf("%d attempts, want %d", s.attempts, c.attempts)
				}
			})
		})
		// Without retries of its own, each attempt is a new visit of the rollout.
		t.Run(name+"/rollout", func(t *testing.T) {
			overseenOverLink(t, func(t *testing.T, p *farPoint) {
				p.config.Cuts = mdm.CutFolder(t.TempDir())
				s := &saboteur{point: p, mishaps: c.mishaps}
				r := s.rollout(bulky(p, "1.1.0"))
				s.wantRun(r, c.attempts, c.reason)
				s.wantRun(r, 0, c.reason)
			})
		})
	}
}

func TestAPointWithoutABootIDHasEndedIfItsServerIsNew(t *testing.T) {
	overLink(t, slowlink.SMI, func(_ *testing.T, p *farPoint) {
		s := &saboteur{point: p, mishaps: []mishap{linkIsCut, startsAnew("")}}
		s.wantRun(s.rollout(bulky(p, "1.1.0")), 2, ended)
	})
}

func TestAnUpdateStopsIfThePointEndsWhileItVerifies(t *testing.T) {
	overseenOverLink(t, func(t *testing.T, p *farPoint) {
		point, _ := p.operate(time.Hour)
		verified := 0
		point.OnProgress = func(progress mdm.Progress) {
			if progress.Step == mdm.Verifying {
				verified++
				pointEnds(p)
			}
		}
		_, err := point.Update(p.ctx, wait, p.logic("1.1.0"))
		if !errors.Is(err, mdm.ErrEnded) || verified != 1 {
			t.Errorf("after %d attempts: %v", verified, err)
		}
	})
}

func TestAnEndBeforeThePreloadIsNotLaidToThePackage(t *testing.T) {
	overseenOverLink(t, func(t *testing.T, p *farPoint) {
		point, _ := p.operate(time.Hour)
		check(t, point.Preload(p.ctx))
		pointEnds(p)
		<-point.Client().Done()
		check(t, point.Preload(p.ctx, p.logic("1.1.0")))
	})
}

func TestALaterRolloutFindsThatThePointHadEnded(t *testing.T) {
	overseenOverLink(t, func(t *testing.T, p *farPoint) {
		folder := t.TempDir()
		p.config.Cuts = mdm.CutFolder(folder)
		s := &saboteur{point: p, mishaps: []mishap{func(p *farPoint) { p.halt() }}}
		pkg := bulky(p, "1.1.0")
		point, _ := p.operate(time.Minute)
		point.OnProgress = s.hear
		wantError(t, point.Preload(p.ctx, pkg), "gave up")

		p.launch("second")
		r := s.rollout(pkg)
		s.wantRun(r, 0, ended)
		s.wantRun(s.rollout(bulky(p, "1.2.0")), 1, "")

		files, err := filepath.Glob(filepath.Join(folder, "*"))
		if err != nil || len(files) != 1 {
			t.Fatalf("files %v, %v", files, err)
		}
		check(t, os.WriteFile(files[0], []byte("{"), 0o600))
		s.wantRun(r, 0, "--despite-failure")

		r.DespiteFailure = true
		s.wantRun(r, 1, "")
		if _, err := os.Stat(files[0]); err == nil {
			t.Error("the cut is not forgotten")
		}
	})
}

func TestARolloutAsksWhyTheLinkWasCutAlsoIfThePackageHasArrived(t *testing.T) {
	for name, c := range map[string]struct {
		bootID, reason string
		files          int
	}{"the child ends": {"first", "", 0}, "the point ends": {"second", ended, 1}} {
		t.Run(name, func(t *testing.T) {
			overseenOverLink(t, func(t *testing.T, p *farPoint) {
				folder := t.TempDir()
				p.config.Cuts = mdm.CutFolder(folder)
				pkg := bulky(p, "1.1.0")
				s := &saboteur{point: p, mishaps: []mishap{func(p *farPoint) {
					check(t, p.Preload(p.ctx, pkg.Item, pkg.Data))
					startsAnew(c.bootID)(p)
				}}}
				s.wantRun(s.rollout(pkg), 1, c.reason)
				if files, err := os.ReadDir(folder); err != nil || len(files) != c.files {
					t.Errorf("files %v, %v", files, err)
				}
			})
		})
	}
}
