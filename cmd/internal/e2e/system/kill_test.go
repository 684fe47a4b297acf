package system

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
)

// killPhase is a stretch of an update, between two steps of its progress.
type killPhase struct {
	name       string
	start, end mdm.Step
}

var killPhases = [...]killPhase{
	{"transfer", mdm.Sending, mdm.Verifying},
	{"verification", mdm.Verifying, mdm.Preloaded},
	{"activation", mdm.Preloaded, mdm.Activated},
}

// TestKilledPointdBootsWithTheOldOrTheNewLogic sends SIGKILL at random moments of
// updates, POINTHOST_KILLS times. What a power cut adds is tested in package vital.
func TestKilledPointdBootsWithTheOldOrTheNewLogic(t *testing.T) {
	kills, err := strconv.Atoi(cmp.Or(os.Getenv("POINTHOST_KILLS"), "6"))
	must(t, err)
	v := &victim{pointd: sitetest.BuildPointd(t), site: sitetest.New(t, site.Options{}), outcomes: map[string]int{}}
	random := rand.New(rand.NewPCG(1, 2))
	v.round(t, "", 0, 0) // undisturbed, to learn how long each phase takes
	for i := 0; i < kills && !t.Failed(); i++ {
		// Each phase gets its share, however short it is, and so does the time just after.
		n := i % len(killPhases)
		v.round(t, killPhases[n].name, killPhases[n].start, time.Duration(1.2*random.Float64()*float64(v.took[n])))
	}
	t.Run("last boot", func(t *testing.T) { v.boot(t) })
	t.Logf("phases took %v; outcomes: %v", v.took, v.outcomes)
}

type victim struct {
	pointd string
	site   *site.Site
	rounds int
	took   [len(killPhases)]time.Duration

	// The last update: when it was cut, from and to which digest, and what the MDM saw done.
	phase, from, to      string
	preloaded, activated bool
	outcomes             map[string]int
}

func (v *victim) round(t *testing.T, phase string, start mdm.Step, delay time.Duration) {
	v.rounds++
	t.Run(fmt.Sprint(v.rounds, " ", phase), func(t *testing.T) {
		process, point, before := v.boot(t)
		pkg, err := mdm.NewPackage(sitetest.Pack(t, v.site, signing.Logic, signing.Version(fmt.Sprint("2.0.", v.rounds)), bulkyLogic(v.rounds)))
		must(t, err)

		ctx, cancel := context.WithCancel(sitetest.Context(t))
		defer cancel()
		reached := map[mdm.Step]time.Time{}
		point.OnProgress = func(p mdm.Progress) {
			if !reached[p.Step].IsZero() {
				return
			}
			if reached[p.Step] = time.Now(); phase != "" && p.Step == start {
				time.AfterFunc(delay, func() { process.Crash(); cancel() })
			}
		}
		_, err = point.Update(ctx, mdm.Options{Wait: true}, pkg)
		if phase == "" {
			must(t, err)
		} else if <-ctx.Done(); reached[start].IsZero() {
			t.Fatalf("the update ended before the kill: %v", err)
		}
		v.learn(reached)
		v.phase, v.from, v.to = phase, before.Current.Digest, pkg.Digest
		v.preloaded, v.activated = !reached[mdm.Preloaded].IsZero(), !reached[mdm.Activated].IsZero()
	})
}

// learn follows the load of the machine. A phase that was cut may have needed more time.
func (v *victim) learn(reached map[mdm.Step]time.Time) {
	for n, phase := range killPhases {
		switch start, end := reached[phase.start], reached[phase.end]; {
		case !end.IsZero():
			v.took[n] = end.Sub(start)
		case !start.IsZero():
			v.took[n] += v.took[n] / 8
		}
	}
}

// boot starts pointd, and judges what the last round has left.
func (v *victim) boot(t *testing.T) (*sitetest.Process, *mdm.Point, model.Versions) {
	process, point := sitetest.StartPointd(t, v.pointd, v.site), connectMDM(t, v.site)
	var status *mdm.Status
	for ctx := sitetest.Context(t); status == nil || status.Element == model.Booting; {
		var err error
		status, err = point.Status(ctx)
		must(t, err)
	}
	must(t, status.Fault())
	logic := status.Items[signing.Logic].Versions

	outcome := "old"
	switch {
	case v.to == "":
	case logic.Current.Digest == v.to && logic.Previous.Digest == v.from && !logic.Preloaded.Exists():
		outcome = "new"
	case logic.Current.Digest != v.from || v.activated:
		t.Fatalf("from %s to %s, activated %v, but the point has %+v", v.from, v.to, v.activated, logic)
	case logic.Preloaded.Digest == v.to:
		outcome = "preloaded"
	case v.preloaded:
		t.Fatalf("the preloaded %s is lost: %+v", v.to, logic)
	}
	if v.phase != "" {
		v.outcomes[v.phase+": "+outcome]++
	}
	if files, err := filepath.Glob(filepath.Join(v.site.Dir, "store", "*.tar*")); err != nil || len(files) > 3 {
		t.Errorf("the store holds %v, %v", files, err)
	}
	return process, point, logic
}

// bulkyLogic is the C module with a custom section that takes several writes to store.
func bulkyLogic(round int) []byte {
	section := append([]byte{1, 'x'}, bytes.Repeat([]byte{byte(round)}, 2<<20)...)
	return append(binary.AppendUvarint(append(modules.C(), 0), uint64(len(section))), section...)
}
