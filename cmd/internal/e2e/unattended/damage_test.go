package unattended

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"example.org/pointhost/cmd/internal/inventory"
	"example.org/pointhost/cmd/internal/mdm"
	"example.org/pointhost/cmd/internal/pki"
	"example.org/pointhost/cmd/internal/site"
	"example.org/pointhost/host/audit"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/journal"
	"example.org/pointhost/host/opcua/certs"
	"example.org/pointhost/host/smi/model"
	"example.org/pointhost/signing"
)

// veteran is a point with a history: its store has a file of every kind.
type veteran struct {
	*point
	store string
	// active, previous and preloaded are what the MDM has in its archive.
	active              []mdm.Package
	previous, preloaded mdm.Package
	belowFloor, revoked mdm.Package
}

func newVeteran(t *testing.T) *veteran {
	t.Helper()
	v := &veteran{point: newPoint(t, site.Options{})}
	v.store = filepath.Join(v.Dir, "store")
	v.previous, v.belowFloor, v.preloaded, v.revoked = v.logic("2.0.0"), v.logic("2.5.0"), v.logic("4.0.0"), v.logic("9.0.0")
	policy := must(config.Load(v.Config())).Trust
	policy.RevokedPackages = []signing.Digest{must(signing.ParseDigest(v.revoked.Digest))}
	v.active = []mdm.Package{
		v.logic("3.0.0"), v.pack(signing.Safety, "1.0.0", "point: {max_operation_time: 8s}"),
		v.pack(signing.Config, "1.0.0", v.network()+"smi: {reverse_connect: '"+spareAddress(t)+"'}"),
		v.pack(signing.Trust, "1.0.0", string(config.FormatTrust(&policy))),
	}
	v.restart(t)
	c := v.connect(t)
	v.update(t, c, append([]mdm.Package{v.previous}, v.active...)...)
	wantError(t, c.Preload(v.ctx, v.revoked), "revoked")
	check(t, c.Preload(v.ctx, v.preloaded))
	c.Close()

	// From here on the MDM accepts only the renewed certificate, so it notices if that is lost.
	ca := must(pki.NewCA("CA"))
	v.mdm.Client.Trust.Trusted = append(v.mdm.Client.Trust.Trusted, ca.Certificate())
	renew(t, &mdm.Renewal{Config: v.mdm, CA: ca, Points: []inventory.Point{{Endpoint: v.mdm.Endpoint}}, Purposes: []model.Purpose{model.ForOPCUA}, Validity: 700 * day}, mdm.Renewed)
	v.mdm.Client.Trust = certs.NewTrust(ca.Certificate())
	stranger := v.mdm
	stranger.Client.Identity = must(ca.Issue(pki.Application{Name: "stranger", URI: "urn:stranger", Key: ca.Key}))
	_, err := mdm.Connect(v.ctx, stranger)
	wantError(t, err, "not trusted")
	v.stop(t)
	return v
}

func renew(t *testing.T, r *mdm.Renewal, want ...mdm.RenewalOutcome) {
	t.Helper()
	r.Timeout = time.Minute
	results, err := r.Run(t.Context())
	check(t, err)
	if !slices.EqualFunc(results, want, func(r mdm.RenewalResult, want mdm.RenewalOutcome) bool { return r.Outcome == want }) {
		t.Fatalf("got %+v, want %v", results, want)
	}
}

func (v *veteran) wantFloorAndRevocation(t *testing.T, c *mdm.Point) {
	t.Helper()
	wantError(t, c.Preload(v.ctx, v.belowFloor), "downgrade")
	wantError(t, c.Preload(v.ctx, v.revoked), "revoked")
}

func rewrite(change func([]byte) []byte) func(string) error {
	return func(path string) error { return os.WriteFile(path, change(must(os.ReadFile(path))), 0o600) }
}

var damages = map[string]func(path string) error{
	"bit": rewrite(func(data []byte) []byte {
		// Where a file names its format, the bit that makes that a newer one.
		if at := bytes.IndexByte(data, '1'); bytes.HasPrefix(data, []byte("{")) {
			data[at] ^= 2
		} else if len(data) > 0 {
			data[len(data)/2] ^= 2
		}
		return data
	}),
	"truncation": rewrite(func(data []byte) []byte { return data[:len(data)/2] }),
	"emptied":    rewrite(func([]byte) []byte { return nil }),
	"zeroes":     rewrite(func(data []byte) []byte { return make([]byte, len(data)) }),
	"removal":    os.Remove,
	"read-only":  func(path string) error { return os.Chmod(path, 0o400) },
}

func TestAnMDMMendsAnyDamagedFile(t *testing.T) {
	t.Parallel()
	v, whole := newVeteran(t), filepath.Join(t.TempDir(), "whole")
	check(t, os.Rename(v.store, whole))
	var files []string
	check(t, fs.WalkDir(os.DirFS(whole), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, name)
		}
		return err
	}))
	if t.Log(len(files), "files:", files); len(files) < 21 {
		t.Fatal("the store lacks a kind of file")
	}
	for _, name := range files {
		for way, damage := range damages {
			t.Run(name[max(0, len(name)-24):]+" "+way, func(t *testing.T) {
				check(t, os.RemoveAll(v.store))
				check(t, os.CopyFS(v.store, os.DirFS(whole)))
				check(t, damage(filepath.Join(v.store, name)))
				v.restart(t)
				defer v.stop(t)
				v.mendFromAfar(t, name, way != "read-only")
			})
		}
	}
}

func (v *veteran) mendFromAfar(t *testing.T, name string, spoiled bool) {
	t.Helper()
	c := v.connect(t)
	defer c.Close()
	isIn := func(pkg mdm.Package) bool { return spoiled && name == signing.Sum(pkg.Data).Hex()+".tar" }
	status := must(c.Status(v.ctx))
	if i := slices.IndexFunc(v.active, isIn); i >= 0 {
		wantError(t, status.Fault(), "the stored "+v.active[i].Item.String())
		v.wantFloorAndRevocation(t, c)
		v.update(t, c, v.active[i])
	} else {
		check(t, status.Fault())
		v.wantFloorAndRevocation(t, c)
	}
	if isIn(v.previous) {
		check(t, c.Preload(v.ctx, v.previous))
	}
	changes, err := c.Rollback(v.ctx, mend, signing.Logic)
	if err != nil || changes[0].From != "3.0.0" || changes[0].To != "2.0.0" {
		t.Fatalf("the rollback gave %+v, %v", changes, err)
	}
	v.update(t, c, v.preloaded)

	entries := must(c.Audit(v.ctx))
	if !slices.ContainsFunc(entries, func(e audit.Entry) bool { return e.Action == "Activate" && e.Version == "4.0.0" }) {
		t.Errorf("the audit log has not gone on: %+v", entries)
	}
	if notes := must(journal.Parse(must(c.Journal(v.ctx)))); !slices.ContainsFunc(notes, func(e journal.Entry) bool { return e.Text == "logic 4.0.0 activated" }) {
		t.Errorf("the journal has not gone on: %+v", notes)
	}
	if first := filepath.Join(v.store, strings.TrimSuffix(name, ".copy")); strings.HasSuffix(first, ".json") {
		v.eventually(t, "has both twins", func() bool {
			a, _ := os.ReadFile(first)
			b, _ := os.ReadFile(first + ".copy")
			return json.Valid(a) && bytes.Equal(a, b)
		})
	}
}
