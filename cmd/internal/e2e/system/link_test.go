package system

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/cmd/internal/slowlink"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/smi"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// BenchmarkLink runs the built programs through throttled links, all cases at once and in real time.
// POINTHOST_JOURNAL_MIB sets the size of the journal: 1 takes 5 minutes, and the default of a point, 8, takes 38.
func BenchmarkLink(b *testing.B) {
	journalMiB, err := strconv.Atoi(cmp.Or(os.Getenv("POINTHOST_JOURNAL_MIB"), "1"))
	must(b, err)
	rig := &linkRig{B: b, pointd: sitetest.BuildPointd(b), pointctl: filepath.Join(b.TempDir(), "pointctl")}
	if output, err := exec.Command("go", "build", "-o", rig.pointctl, "example.org/pointhost/cmd/pointctl").CombinedOutput(); err != nil {
		b.Fatalf("building pointctl: %v\n%s", err, output)
	}
	var cases sync.WaitGroup
	for name, run := range map[string]func() (string, error){
		"Go logic, 45 kbit/s, 250 ms": rig.update(slowlink.SMI, modules.Reference()),
		"Go logic, 16 kbit/s, 250 ms": rig.update(slowlink.Profile{BitsPerSecond: 16_000, Delay: slowlink.SMI.Delay}, modules.Reference()),
		"C logic, 45 kbit/s, 250 ms":  rig.update(slowlink.SMI, modules.C()),
		"C logic, 4 kbit/s, 1.3 s":    rig.update(slowlink.SlowRadio, modules.C()),
		"journal, 30 kbit/s, 250 ms":  rig.journal(slowlink.SDI, journalMiB),
		"watch, 30 kbit/s, 250 ms":    rig.watch(slowlink.SDI),
		"watch, 4 kbit/s, 1.3 s":      rig.watch(slowlink.SlowRadio),
	} {
		cases.Go(func() {
			if result, err := run(); err != nil {
				b.Errorf("%s: %v", name, err)
			} else {
				fmt.Printf("%s: %s\n", name, result)
			}
		})
	}
	cases.Wait()
	b.ReportMetric(0, "ns/op")
}

type linkRig struct {
	*testing.B
	pointd, pointctl string
}

// remote is a point with the standard's timers behind a link.
type remote struct {
	*site.Site
	link     *slowlink.Link
	endpoint string
}

func (r *linkRig) remote(profile slowlink.Profile) remote {
	s, link := sitetest.New(r, site.Options{MDMWait: smi.DefaultTimers().SMIConnection}), slowlink.New(profile)
	r.Cleanup(link.Close)
	endpoint, err := link.Relay(fmt.Sprint("127.0.0.1:", s.Port(2)))
	must(r, err)
	return remote{s, link, endpoint}
}

// command is pointctl with a client's file, through the link. Its errors go to the buffer.
func (r *linkRig) command(p remote, client string, args ...string) (*exec.Cmd, *bytes.Buffer) {
	command := exec.CommandContext(r.Context(), r.pointctl, append(args, "--config", client, "--endpoint", p.endpoint)...)
	notes := new(bytes.Buffer)
	command.Dir, command.Stderr = p.Dir, notes
	return command, notes
}

func (p remote) traffic() string {
	return fmt.Sprintf("%d bytes to the point and %d back", p.link.Bytes(slowlink.Up), p.link.Bytes(slowlink.Down))
}

// update times "mdm update" on a point in service, whose interlocking releases it as soon as the MDM waits for that.
func (r *linkRig) update(profile slowlink.Profile, logic []byte) func() (string, error) {
	p := r.remote(profile)
	data := sitetest.Pack(r, p.Site, signing.Logic, "1.1.0", logic)
	must(r, os.WriteFile(filepath.Join(p.Dir, "new.tar"), data, 0o600))
	sitetest.StartPointd(r, r.pointd, p.Site)
	var changes atomic.Int64
	x := sitetest.Interlocking(r, p.Site, interlocking.Options{Observe: func(e interlocking.Event) {
		if e.Kind == interlocking.PDIChanged || e.Kind == interlocking.RaSTAChanged {
			changes.Add(1)
		}
	}})
	return func() (string, error) {
		if err := x.WaitEstablished(sitetest.Context(r)); err != nil {
			return "", err
		}
		command, notes := r.command(p, "mdm.yaml", "mdm", "update", "new.tar")
		stdout, err := command.StdoutPipe()
		start := time.Now()
		if err = cmp.Or(err, command.Start()); err != nil {
			return "", err
		}
		before, released := changes.Load(), time.Time{}
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			if strings.Contains(lines.Text(), "waiting for the interlocking") && released.IsZero() {
				if changes.Load() != before {
					err = errors.New("the interlocking did not stay connected until its release")
				}
				released, err = time.Now(), errors.Join(err, x.Release())
			}
		}
		if err = errors.Join(err, command.Wait()); err != nil || released.IsZero() {
			return "", fmt.Errorf("no update after a release: %w\n%s", err, notes)
		}
		took, size := time.Since(start), int64(len(pack.Gzip(data)))
		status, err := exec.Command(r.pointctl, "mdm", "status", "--config", p.Dir).Output()
		if _, row, _ := strings.Cut(string(status), "\nlogic "); err != nil || !strings.HasPrefix(strings.TrimSpace(row), "1.1.0") {
			return "", errors.Join(fmt.Errorf("the new logic does not run:\n%s", status), err)
		}
		return fmt.Sprintf("%.1f s, in service for the first %.1f s; floor %.1f s for a gzip of %d bytes; %s",
			took.Seconds(), released.Sub(start).Seconds(), profile.Floor(size).Seconds(), size, p.traffic()), x.WaitEstablished(sitetest.Context(r))
	}
}

// journal times "mdm journal" on a point whose journal has reached its limit.
func (r *linkRig) journal(profile slowlink.Profile, mib int) func() (string, error) {
	p := r.remote(profile)
	sitetest.Edit(r, p.Site, "store: store\n", fmt.Sprintf("store: store\njournal_mib: %d\n", mib))
	w, err := journal.Open(filepath.Join(p.Dir, "store", "journal"), int64(mib)<<20, slog.Default())
	must(r, err)
	for n := 0; w.Size() < int64(mib)<<20-32<<10 && n < mib<<16; n++ {
		if w.Note(journal.KindUpdate, strings.Repeat("filler ", 20)); n%100 == 0 {
			written, err := w.Export() // which waits for the disk
			must(r, err)
			must(r, written.Close())
		}
	}
	w.Close()
	sitetest.StartPointd(r, r.pointd, p.Site)
	return func() (string, error) {
		command, notes := r.command(p, "viewer.yaml", "mdm", "journal", "fetched")
		start := time.Now()
		if err := command.Run(); err != nil {
			return "", fmt.Errorf("%w\n%s", err, notes)
		}
		took := time.Since(start)
		data, err := os.ReadFile(filepath.Join(p.Dir, "fetched"))
		if err != nil || int64(len(data)) < w.Size()*3/4 {
			return "", errors.Join(fmt.Errorf("fetched %d of %d bytes", len(data), w.Size()), err)
		}
		entries, err := journal.Parse(data)
		return fmt.Sprintf("%.1f s; floor %.1f s for %d bytes with %d entries; %s",
			took.Seconds(), profile.Floor(int64(len(data))).Seconds(), len(data), len(entries), p.traffic()), err
	}
}

// watch times "watch" until a point is live, and then measures a minute of its traffic.
func (r *linkRig) watch(profile slowlink.Profile) func() (string, error) {
	p := r.remote(profile)
	sitetest.StartPointd(r, r.pointd, p.Site)
	return func() (string, error) {
		command, notes := r.command(p, "viewer.yaml", "watch")
		stdout, err := command.StdoutPipe()
		start := time.Now()
		if err = cmp.Or(err, command.Start()); err != nil {
			return "", err
		}
		end := time.AfterFunc(3*time.Minute, func() { _ = command.Process.Kill() })
		var took time.Duration
		var up, down int64
		stale := 0
		for lines := bufio.NewScanner(stdout); lines.Scan(); {
			if strings.Contains(lines.Text(), "live: ") && took == 0 {
				took, up, down = time.Since(start), p.link.Bytes(slowlink.Up), p.link.Bytes(slowlink.Down)
				end.Reset(time.Minute)
			} else if strings.Contains(lines.Text(), "stale: ") || strings.Contains(lines.Text(), "no data: ") {
				stale++
			}
		}
		if err := command.Wait(); took == 0 {
			return "", fmt.Errorf("never live: %w\n%s", err, notes)
		}
		kbits := func(bytes int64) float64 { return float64(bytes) * 8 / 1000 / (time.Since(start) - took).Seconds() }
		return fmt.Sprintf("live after %.1f s, with %d alarms; then %.1f kbit/s to the point and %.1f back",
			took.Seconds(), stale, kbits(p.link.Bytes(slowlink.Up)-up), kbits(p.link.Bytes(slowlink.Down)-down)), nil
	}
}
