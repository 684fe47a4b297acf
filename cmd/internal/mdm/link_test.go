package mdm_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/slowlink"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

var faults = map[string]slowlink.Fault{"reset": slowlink.Reset, "black hole": slowlink.BlackHole}

// noise does not compress.
func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestUpdateFitsTheDefaultTimersOnTheGuaranteedLinks(t *testing.T) {
	for name, c := range map[string]struct {
		profile slowlink.Profile
		logic   []byte
		within  time.Duration
	}{
		"Go logic at 45 kbit/s": {slowlink.SMI, modules.Reference(), 120 * time.Second},
		"C logic at 4 kbit/s":   {slowlink.SlowRadio, modules.C(), 180 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			overLink(t, c.profile, func(t *testing.T, p *farPoint) {
				pkg, start := p.pack(signing.Logic, "1.1.0", c.logic), time.Now()
				point, told := p.operate(time.Second) // which is no limit for a transfer that moves
				_, err := point.Update(p.ctx, wait, pkg)
				check(t, err)
				point.Close()
				if p.wantRunning(pkg); time.Since(start) > c.within || len(told[mdm.Retrying])+len(told[mdm.TooSlow]) > 0 {
					t.Errorf("took %v: %+v", time.Since(start), told)
				}
			})
		})
	}
}

func TestTwoItemsFitOneMaintenanceOnSlowRadio(t *testing.T) {
	for _, released := range []bool{false, true} {
		overLink(t, slowlink.SlowRadio, func(t *testing.T, p *farPoint) {
			packages := []mdm.Package{p.logic("1.1.0"), p.trust("2.0.0", "logic")}
			point, _ := p.operate(0)
			if released { // the transfers then happen in Maintenance too
				point.OnProgress = nil
				p.release()
			}
			_, err := point.Update(p.ctx, wait, packages...)
			check(t, err)
			p.wantRunning(packages...)
		})
	}
}

func TestProgressGivesRateAndTimeLeft(t *testing.T) {
	overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
		point, told := p.operate(0)
		check(t, point.Preload(p.ctx, p.pack(signing.Logic, "1.1.0", noise(500_000))))
		half := told[mdm.Sending][len(told[mdm.Sending])/2]
		if left := slowlink.SMI.Floor(half.Total - half.Sent); half.Rate < 5400 || half.Rate > 5625 || (half.Left-left).Abs() > 3*time.Second {
			t.Errorf("%+v, want 5,625 bytes a second less the headers, and %v", half, left)
		}

		var out strings.Builder
		narrator := mdm.NewNarrator("W1", nil, &out)
		for range 11 {
			narrator.Tell(mdm.Progress{Step: mdm.Sending, Sent: 100_000, Total: 550_000, Rate: 5625, Left: 80 * time.Second})
			time.Sleep(time.Second)
		}
		if want := "W1: sending logic: 100 kB of 550 kB at 45.0 kbit/s, 1m20s left\n"; out.String() != want {
			t.Errorf("got %q, want %q", &out, want)
		}
	})
}

func TestATransferSurvivesTheFallFromPeakToCommittedRate(t *testing.T) {
	overLink(t, slowlink.Profile{BitsPerSecond: 2_000_000, Delay: slowlink.SMI.Delay}, func(t *testing.T, p *farPoint) {
		point := p.connect()
		point.OnProgress = func(progress mdm.Progress) {
			if progress.Sent > 1<<20 {
				p.link.Change(slowlink.SMI)
			}
		}
		check(t, point.Preload(p.ctx, p.pack(signing.Logic, "1.1.0", noise(2<<20))))
	})
}

func TestAPackageThatCannotFitTheTimerIsToldEarly(t *testing.T) {
	overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
		point, _ := p.operate(0)
		start := time.Now()
		err := point.Preload(p.ctx, p.pack(signing.Logic, "1.1.0", noise(2_600_000))) // 462 s and headers
		if wantError(t, err, "the point allows 5m0s; raise smi.max_transmission_time to 9m"); !errors.Is(err, mdm.ErrTooSlow) || time.Since(start) > 25*time.Second {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
	})
	overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
		point, told := p.operate(0)
		err := point.Preload(p.ctx, p.pack(signing.Logic, "1.1.0", noise(1_800_000))) // 320 s, which is worth a try
		if wantRefusal(t, err, "Con_tmax_DataTransmission (5m0s); raise smi.max_transmission_time"); len(told[mdm.TooSlow]) != 1 {
			t.Errorf("warnings: %+v", told[mdm.TooSlow])
		}
	})
}

func TestACutTransferIsStartedAgain(t *testing.T) {
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
				point, told := p.operate(4 * time.Minute)
				p.link.CutAfter(slowlink.Up, 100_000, fault)
				p.link.CutAfter(slowlink.Up, 200_000, fault)
				pkg := p.pack(signing.Logic, "1.1.0", noise(1_400_000)) // the last attempt outlasts the timeout
				_, err := point.Update(p.ctx, wait, pkg)
				check(t, err)
				if p.wantRunning(pkg); len(told[mdm.Retrying]) < 2 || told[mdm.Retrying][1].Left <= told[mdm.Retrying][0].Left {
					t.Errorf("retries: %+v", told[mdm.Retrying])
				}
			})
		})
	}
}

func TestARetryTakesOverFromItsHalfOpenSession(t *testing.T) {
	overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
		p.config.Client.Timeout = 20 * time.Second // the point takes a minute
		point, told := p.operate(0)
		p.link.CutAfter(slowlink.Up, 100_000, slowlink.BlackHole)
		check(t, point.Preload(p.ctx, p.pack(signing.Logic, "1.1.0", noise(200_000))))
		if retries := told[mdm.Retrying]; len(retries) != 1 {
			t.Errorf("retries: %+v", retries)
		}
	})
}

func TestRetriesEndWithTheTimeout(t *testing.T) {
	overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
		point, _ := p.operate(time.Minute)
		for n := range int64(100) {
			p.link.CutAfter(slowlink.Up, (n+1)*30_000, slowlink.Reset)
		}
		start := time.Now()
		err := point.Preload(p.ctx, p.pack(signing.Logic, "1.1.0", noise(200_000)))
		wantError(t, err, "the timeout of 1m0s ran out")
		if took := time.Since(start); !errors.Is(err, uaclient.ErrDisconnected) || took < time.Minute || took > 90*time.Second {
			t.Errorf("after %v: %v", took, err)
		}
	})
}

func TestTheWaitForAReleaseOutlastsACut(t *testing.T) {
	for _, replaced := range []bool{false, true} {
		overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
			point, _ := p.operate(0)
			pkg, waits := p.logic("1.1.0"), 0
			point.OnProgress = func(progress mdm.Progress) {
				if progress.Step == mdm.Retrying && replaced {
					other := p.connect()
					check(t, other.Preload(p.ctx, p.logic("1.2.0")))
					other.Close()
				}
				if progress.Step != mdm.Waiting {
					return
				}
				if waits++; waits == 1 {
					p.link.CutAfter(slowlink.Up, 0, slowlink.Reset)
				} else {
					p.release()
				}
			}
			if _, err := point.Update(p.ctx, wait, pkg); replaced {
				wantError(t, err, "logic 1.1.0 is no longer preloaded")
			} else {
				check(t, err)
				p.wantRunning(pkg)
			}
		})
	}
}

func TestAFullJournalArrivesAt30KbitsDespiteACut(t *testing.T) {
	for name, fault := range faults {
		t.Run(name, func(t *testing.T) {
			overLink(t, slowlink.SDI, func(t *testing.T, p *farPoint) {
				p.journal = noise(8 << 20)
				point, told := p.operate(10 * time.Minute)
				p.link.CutAfter(slowlink.Down, 50_000, fault)
				start := time.Now()
				got, err := point.Journal(p.ctx)
				check(t, err)
				if floor := slowlink.SDI.Floor(8 << 20); !bytes.Equal(got, p.journal) || len(told[mdm.Retrying]) != 1 || time.Since(start) > floor+floor/15 {
					t.Errorf("%d bytes in %v, with the retries %+v", len(got), time.Since(start), told[mdm.Retrying])
				}
			})
		})
	}
}

func TestOnlyAnImpatientRolloutEndsATransferThatMoves(t *testing.T) {
	for patient, want := range map[bool]string{true: "preloaded", false: "skipped"} {
		overLink(t, slowlink.SMI, func(t *testing.T, p *farPoint) {
			p.config.Retry.Enabled = true
			p.link.CutAfter(slowlink.Up, 50_000, slowlink.Reset)
			wantRun(p.ctx, t, &mdm.Rollout{
				Config: p.config, Points: []inventory.Point{{Name: p.Name, Endpoint: p.config.Endpoint}},
				Packages: []mdm.Package{p.pack(signing.Logic, "1.1.0", noise(500_000))},
				Parallel: 1, PreloadOnly: true, Timeout: time.Minute, Patient: patient,
			}, want)
		})
	}
}

func TestThePointJudgesAGzipAsItComes(t *testing.T) {
	f := started(t)
	p, good := f.connect(), pack.Gzip(f.logic("1.1.0").Data)
	damaged := bytes.Clone(good)
	damaged[len(damaged)-6] ^= 1 // in the checksum
	bomb := bytes.Repeat(pack.Gzip(make([]byte, 1<<20)), 4096)
	for reason, data := range map[signing.Reason][]byte{signing.TooLarge: bomb, signing.Malformed: damaged, signing.Cut: good[:len(good)/2]} {
		var sent int64
		p.OnProgress = func(progress mdm.Progress) { sent = max(sent, progress.Sent) }
		wantRefusal(t, p.Preload(f.ctx, mdm.Package{Item: signing.Logic, Data: data}), reason.String())
		if got := f.status().Items[signing.Logic].AbortReason; !strings.HasPrefix(got, reason.String()+":") || sent > 100_000 {
			t.Errorf("%v: %q after %d bytes", reason, got, sent)
		}
	}
	check(t, p.Preload(f.ctx, mdm.Package{Item: signing.Logic, Data: good}))
	f.wantVersions(signing.Logic, "1.0.0", "1.1.0", "")
}
