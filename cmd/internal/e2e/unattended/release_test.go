package unattended

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/host/store"
	"example.org/pointhost/signing"
)

// TestStoreOfTheReleaseOpensWhole stands for the points in the field: never remake its fixture. The pointd of
// commit f82f11d wrote that store, through three throws, updates of three items, a rollback, a preload and a
// refusal. status.json and audit.json are what that release's pointctl then printed.
func TestStoreOfTheReleaseOpensWhole(t *testing.T) {
	t.Parallel()
	const fixture = "testdata/f82f11d"
	read := func(name string) []byte { return must(os.ReadFile(filepath.Join(fixture, name))) }
	p := newPoint(t, site.Options{})
	folder := filepath.Join(p.Dir, "store")
	check(t, os.CopyFS(folder, os.DirFS(filepath.Join(fixture, "store"))))
	for _, name := range []string{"keys/supplier.pub", "keys/manager.pub"} {
		check(t, os.WriteFile(filepath.Join(p.Dir, name), read(name), 0o600))
	}
	sitetest.Edit(t, p.Site, "[logic, trust]", "[logic]")
	var (
		status struct {
			Items [signing.NumItems]model.Versions
		}
		entries []audit.Entry
	)
	check(t, json.Unmarshal(read("status.json"), &status))
	check(t, json.Unmarshal(read("audit.json"), &entries))

	p.restart(t)
	c := p.connect(t)
	now := must(c.Status(p.ctx))
	check(t, now.Fault())
	for _, item := range signing.Items() {
		if got, want := fmt.Sprint(now.Items[item].Versions), fmt.Sprint(status.Items[item]); got != want {
			t.Errorf("%v: got %s, want %s", item, got, want)
		}
	}
	if got := must(c.Audit(p.ctx)); len(entries) == 0 || len(got) < len(entries) || !reflect.DeepEqual(got[:len(entries)], entries) {
		t.Errorf("the audit log is %+v", got)
	}
	stored, steps := read("store/journal/0000000001.journal"), 0
	for _, e := range must(journal.Parse(stored)) {
		if e.Kind == journal.KindStep {
			steps++
		}
	}
	if steps != 33 || !bytes.HasPrefix(must(c.Journal(p.ctx)), stored) {
		t.Errorf("the journal has %d steps, or has lost its beginning", steps)
	}

	wantError(t, c.Preload(p.ctx, must(mdm.NewPackage(read("logic-1.5.0.tar")))), "below the version floor of 3.0.0")
	wantError(t, c.Preload(p.ctx, must(mdm.NewPackage(read("logic-4.0.0.tar")))), "revoked")
	_, err := c.Rollback(p.ctx, mend, signing.Logic)
	check(t, err)
	p.update(t, c, must(mdm.NewPackage(read("logic-5.0.0.tar"))))

	p.stop(t)
	s := must(store.Open(folder))
	if retained, err := s.Record().Read(); err != nil || retained.LastCommanded != abi.Left || retained.Turns != 3 || retained.MachineTurns[0] != 3 {
		t.Errorf("retains %+v, %v", retained, err)
	}
	check(t, s.Close())
}
