package system

import (
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/uaclient"
	"example.org/pointhost/host/sci"
)

func TestThePointSaysHowItsInterlockingDiffers(t *testing.T) {
	t.Parallel()
	for want, change := range map[string]func(*interlocking.Settings){
		"wrong safety code length: received 16 bytes, expected 8 bytes": func(s *interlocking.Settings) { s.RaSTA.SafetyCode = 16 },
		"wrong MD4 words: received safety code":                         func(s *interlocking.Settings) { s.RaSTA.MD4[3]++ },
		"wrong RaSTA ID: received sender 0x50":                          func(s *interlocking.Settings) { s.RaSTA.ID = 0x50 },
		"wrong PDI version: received 4, expected 1":                     func(s *interlocking.Settings) { s.PDI.Version = 4 },
		`received sender "IXL"`:                                         func(s *interlocking.Settings) { s.PDI.Interlocking, _ = sci.ParseID("IXL") },
		"wrong source port on channel 1": func(s *interlocking.Settings) {
			c := s.Network.Channels
			c[0].Local, c[1].Local = c[1].Local, c[0].Local
		},
	} {
		t.Run(want, func(t *testing.T) {
			t.Parallel()
			s := sitetest.New(t, site.Options{})
			sitetest.Point(t, s)
			v := connectViewer(t, s)
			awaitWarning := func(present bool) {
				for ; ; time.Sleep(20 * time.Millisecond) {
					warnings, err := uaclient.ReadAs[[]string](v.ctx, v.Client, uaclient.Node("Point.Warnings"))
					must(t, err)
					if slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, want) }) == present {
						return
					}
				}
			}
			settings, err := interlocking.Flags{Config: s.Config()}.Settings()
			must(t, err)
			change(&settings)
			// It also sends other safety codes, which must not mislead the point.
			wrong, err := interlocking.Start(settings, interlocking.Options{Diagnose: true})
			must(t, err)
			defer wrong.Close()
			awaitWarning(true)
			wrong.Close()

			right := sitetest.Interlocking(t, s, interlocking.Options{})
			must(t, right.WaitEstablished(v.ctx))
			must(t, right.WaitPosition(v.ctx, abi.PositionRight))
			awaitWarning(false)
		})
	}
}
