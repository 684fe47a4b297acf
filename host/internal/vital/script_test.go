package vital

import (
	"cmp"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/core"
	"example.org/pointhost/host/internal/port"
	"example.org/pointhost/signing"
)

// TestScripts plays testdata/*.script through the port. A line at the margin is a command. The indented lines below
// it are its trace: its refusal, each fact of [player.facts] that it has changed, and the point's own audit entries.
//
// A package is named by its item and its major version. Config N lets the MDM take N seconds, and safety N a movement.
// Trust N has the maintainer "mdmN", and revokes logic 9.
func TestScripts(t *testing.T) {
	for _, path := range must(filepath.Glob("testdata/*.script")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			p := &player{t: t, file: servedSite(t), packages: map[string][]byte{}}
			p.start()
			p.trace()
			lines := strings.Split(strings.ReplaceAll(string(must(os.ReadFile(path))), "\r", ""), "\n")
			for n := 0; n < len(lines); n++ {
				command := lines[n]
				if command == "" || command[0] == '#' {
					continue
				}
				where := fmt.Sprintf("%s:%d: %s", path, n+1, command)
				var want []string
				for ; n+1 < len(lines) && strings.HasPrefix(lines[n+1], "  "); n++ {
					want = append(want, lines[n+1][2:])
				}
				if got := p.play(strings.Fields(command)); !slices.Equal(got, want) {
					t.Fatalf("%s\ngot\n  %s\nwant\n  %s", where, strings.Join(got, "\n  "), strings.Join(want, "\n  "))
				}
			}
		})
	}
}

type player struct {
	*station
	t        *testing.T
	file     *config.File
	packages map[string][]byte
	backup   string
	shown    []string
}

func (p *player) start() {
	p.station = newStation(p.t, p.file)
	p.launch()
}

func (p *player) pack(item signing.Item, major string) []byte {
	name := fmt.Sprint(item, " ", major)
	if p.packages[name] == nil && item == signing.Trust {
		rules := p.file.Trust
		rules.RevokedPackages = []signing.Digest{idOf(p.pack(signing.Logic, "9"))}
		maintainer := base64.StdEncoding.EncodeToString(certificate("mdm" + major))
		p.packages[name] = text(item, signing.Version(major+".0.0"), fmt.Sprintf("%scertificates: {maintainers: [%s]}", config.FormatTrust(&rules), maintainer))
	} else if p.packages[name] == nil {
		p.packages[name] = sample(item, must(strconv.Atoi(major)))
	}
	return p.packages[name]
}

func (p *player) play(words []string) (trace []string) {
	if err := p.command(words[0], words[1:]); err != nil {
		reason, _, _ := strings.Cut(err.Error(), ":")
		trace = append(trace, "refused: "+reason)
	}
	return append(trace, p.trace()...)
}

func (p *player) command(name string, args []string) error {
	var item signing.Item
	if len(args) > 0 {
		item, _ = signing.ParseItem(args[0])
	}
	verdicts := map[string]port.Verb{"confirm": port.Confirm, "bar": port.Bar, "pardon": port.Pardon}
	switch name {
	case "preload":
		return p.child.call(port.Header{Verb: port.Preload, Item: item}, p.pack(item, args[1])).Err
	case "previous":
		return p.child.call(port.Header{Verb: port.PreloadPrevious, Item: item}, nil).Err
	case "activate":
		return p.activateItem(item, slices.Contains(args, "trial"))
	case "install":
		return cmp.Or(p.command("preload", args), p.command("activate", args))
	case "rollback":
		if err := p.command("previous", args); err != nil {
			return err
		}
		return p.command("activate", args)
	case "confirm", "bar", "pardon":
		return p.child.call(port.Header{Verb: verdicts[name], Digest: idOf(p.pack(item, args[1]))}, nil).Err
	case "expire":
		p.storeInUse.Lock()
		p.trialEnds = time.Now()
		p.storeInUse.Unlock()
		p.checkDeadline()
		return nil
	default:
		return p.atTheMachine(name, args)
	}
}

func (p *player) activateItem(item signing.Item, onTrial bool) error {
	if p.state().LifeCycle == host.FallbackMode {
		must(0, p.child.call(port.Header{Verb: port.Reset}, nil).Err)
		p.await(func(s core.State) bool { return s.Window != 0 })
	} else {
		must(0, p.child.call(port.Header{Verb: port.EnterMaintenance}, nil).Err)
	}
	header := port.Header{Verb: port.Activate, Item: item}
	if onTrial {
		header.Number = 3600
	}
	return p.child.call(header, nil).Err
}

// atTheMachine does something while pointd is stopped.
func (p *player) atTheMachine(name string, patterns []string) error {
	snapshot, _ := p.snapshot()
	p.stop()
	defer p.start()
	old := p.file.Store
	var files []string
	for _, pattern := range patterns {
		files = append(files, must(filepath.Glob(filepath.Join(old, pattern)))...)
	}
	if len(files) < len(patterns) {
		p.t.Fatalf("the store has not all of %v", patterns)
	}
	switch name {
	case "restart":
	case "crash":
		must(0, os.WriteFile(p.marker.path, nil, 0o600))
	case "remove":
		for _, file := range files {
			must(0, os.Remove(file))
		}
	case "spoil":
		for _, file := range files {
			must(0, os.WriteFile(file, []byte("spoilt"), 0o600))
		}
	case "back-up":
		p.backup = p.t.TempDir()
		must(0, os.CopyFS(p.backup, os.DirFS(old)))
	case "put-back":
		for _, file := range files {
			must(0, os.WriteFile(file, must(os.ReadFile(filepath.Join(p.backup, filepath.Base(file)))), 0o600))
		}
	case "restore":
		p.file.Store = filepath.Join(p.t.TempDir(), "store")
		return must(ParseSnapshot(snapshot)).Restore(p.file.Store, func(file signing.Digest) ([]byte, error) {
			return os.ReadFile(filepath.Join(old, file.Hex()+".tar"))
		})
	default:
		p.t.Fatalf("there is no command %q", name)
	}
	return nil
}

// trace first lets the point come to rest, outside maintenance.
func (p *player) trace() (lines []string) {
	p.await(func(s core.State) bool {
		if s.Window != 0 {
			p.child.call(port.Header{Verb: port.FinishUpdate, Number: s.Window}, nil)
		}
		p.settle()
		idle := s.LifeCycle == host.WaitingForPDIOrMaintenance && !p.bootDue.Load() && p.state().LifeCycle == s.LifeCycle
		return idle || s.LifeCycle == host.FallbackMode
	})
	p.child.call(port.Header{Verb: port.Look}, nil)
	facts := p.facts()
	for i, fact := range facts {
		if p.shown == nil || p.shown[i] != fact {
			lines = append(lines, fact)
		}
	}
	p.shown = facts
	for _, r := range p.child.view.Load().Records {
		if !r.Echo && r.Entry.Action != "mend" { // which comes when it comes
			lines = append(lines, strings.TrimSpace("audit: "+r.Entry.Action+" "+r.Entry.Version))
		}
		p.outbox.dropRecords(r.Number)
	}
	return lines
}

// facts is what the child is told, and the floors.
func (p *player) facts() (facts []string) {
	view := p.child.view.Load()
	short := func(version string) string { return cmp.Or(strings.TrimSuffix(version, ".0.0"), "-") }
	for _, item := range signing.Items() {
		v := view.Items[item]
		fact := fmt.Sprintf("%v: active %s, previous %s, floor %s", item, short(v.Current.Version), short(v.Previous.Version), short(string(p.items.Status(item).Floor)))
		if v.Preloaded.Exists() {
			fact += ", preloaded " + short(v.Preloaded.Version)
		}
		if item == signing.Config && view.OnTrial {
			fact += ", on trial"
		}
		facts = append(facts, fact)
	}
	state := p.state()
	runs := "runs logic " + short(state.Logic.Version)
	if state.LifeCycle == host.FallbackMode {
		runs = "falls back"
	}
	clients := p.child.credentials.Load().Clients
	return append(facts, runs, fmt.Sprint("a movement may take ", time.Duration(state.Point.MaxOperationMillis)*time.Millisecond),
		fmt.Sprint("the MDM may take ", view.SMI.Timers.ResponseMDM), "maintainers: "+names(clients.Maintainers))
}

func names(list []*x509.Certificate) string {
	var all []string
	for _, c := range list {
		all = append(all, c.Subject.CommonName)
	}
	return cmp.Or(strings.Join(all, ", "), "none")
}
