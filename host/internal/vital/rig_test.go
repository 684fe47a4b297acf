package vital

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/pointhost/host"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/internal/disk/disktest"
	"example.org/pointhost/host/store"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newKey() *pack.Key { return must(pack.GenerateKey()) }

var supplier, manager, successor, stranger = newKey(), newKey(), newKey(), newKey()

// policy lets any of the keys sign as the supplier.
func policy(suppliers ...*pack.Key) signing.Policy {
	p := signing.Policy{
		Roles: []signing.Role{
			{Name: "supplier", Threshold: 1},
			{Name: "manager", Threshold: 1, Keys: []*signing.PublicKey{manager.Public()}},
		},
		Rollback: []signing.Item{signing.Logic, signing.Safety},
	}
	for _, key := range suppliers {
		p.Roles[0].Keys = append(p.Roles[0].Keys, key.Public())
	}
	return p
}

// signed packs with the manager's signature and those of the keys, by default the supplier's.
func signed(m signing.Manifest, payload []byte, keys ...*pack.Key) []byte {
	if len(keys) == 0 {
		keys = []*pack.Key{supplier}
	}
	return must(pack.Sign(must(pack.New(m, payload, keys...)), manager, ""))
}

// logic packs the C module with its version in a custom section, so that each version is other code.
func logic(version signing.Version, keys ...*pack.Key) []byte {
	wasm := append(modules.C(), 0, byte(1+len(version)), byte(len(version)))
	return signed(signing.Manifest{Item: signing.Logic, Version: version}, append(wasm, version...), keys...)
}

func text(item signing.Item, version signing.Version, yaml string) []byte {
	return signed(signing.Manifest{Item: item, Version: version}, []byte(yaml))
}

func trustItem(version signing.Version, p signing.Policy, keys ...*pack.Key) []byte {
	return signed(signing.Manifest{Item: signing.Trust, Version: version}, config.FormatTrust(&p), keys...)
}

func idOf(data []byte) signing.Digest { return must(signing.Read(data)).ID() }

const network = "network: {channels: [{local: '127.0.0.88:8888', remote: '127.0.0.88:8892'}]}\n"

// sample returns a package of any item. Each major version has other contents.
func sample(item signing.Item, major int) []byte {
	version := signing.Version(fmt.Sprint(major, ".0.0"))
	switch item {
	case signing.Logic:
		return logic(version)
	case signing.Safety:
		return text(item, version, fmt.Sprintf("point: {max_operation_time: %ds}", major))
	case signing.Config:
		return text(item, version, fmt.Sprintf("%ssmi: {max_response_time: %ds}", network, major))
	default:
		return trustItem(version, policy(supplier, newKey()))
	}
}

// site writes the point W1, which starts with logic 1.0.0.
func site(t testing.TB) *config.File {
	t.Helper()
	dir := t.TempDir()
	anchor := policy(supplier)
	must(0, os.WriteFile(filepath.Join(dir, "logic.tar"), logic("1.0.0"), 0o600))
	must(0, os.WriteFile(filepath.Join(dir, "point.yaml"), append(config.FormatTrust(&anchor),
		"identity: {id: W1}\npoint: {}\nhardware: {sim: {}}\nlogic: logic.tar\n"+network...), 0o600))
	return must(config.Load(filepath.Join(dir, "point.yaml")))
}

// point is a manager on a simulated disk, used as the daemon uses it.
type point struct {
	*Manager
	t       testing.TB
	folder  *disktest.Folder
	log     bytes.Buffer
	current Boot
}

func newPoint(t testing.TB) *point {
	t.Helper()
	p := start(t, site(t), disktest.New())
	p.want(signing.NoReason, p.reboot())
	return p
}

// start opens a folder as a new process would.
func start(t testing.TB, file *config.File, folder *disktest.Folder) *point {
	t.Helper()
	p := &point{t: t, folder: folder}
	p.Manager = must(open(t.Context(), file, must(store.OpenFolder(folder)), slog.New(slog.NewTextHandler(&p.log, nil))))
	t.Cleanup(p.stop)
	return p
}

func (p *point) stop() {
	must(0, p.Close())
	must(0, p.current.Logic.Close())
}

func (p *point) restart() (*point, error) {
	p.stop()
	next := start(p.t, p.file, p.folder)
	return next, next.reboot()
}

func (p *point) reboot() (err error) {
	must(0, p.current.Logic.Close())
	p.current, err = p.Load(p.t.Context())
	return err
}

func (p *point) preload(data []byte) error {
	return p.Preload(p.t.Context(), must(signing.Read(data)).Item(), data)
}

func (p *point) activate(item signing.Item) error {
	if item != signing.Logic {
		return p.Commit(item)
	}
	spent, err := p.Prepared(p.t.Context())
	if err != nil {
		return err
	}
	if err = p.Commit(item); err == nil {
		p.current.Logic, spent = spent, p.current.Logic
	}
	must(0, spent.Close())
	return err
}

func (p *point) install(packages ...[]byte) {
	p.t.Helper()
	for _, data := range packages {
		p.want(signing.NoReason, p.preload(data))
		p.want(signing.NoReason, p.activate(must(signing.Read(data)).Item()))
	}
}

func (p *point) rollback(item signing.Item) error {
	if err := p.PreloadPrevious(p.t.Context(), item); err != nil {
		return err
	}
	return p.activate(item)
}

func wantReason(t testing.TB, want signing.Reason, err error) {
	t.Helper()
	if signing.ReasonOf(err) != want || (err == nil) != (want == signing.NoReason) || err != nil && strings.Contains(err.Error(), "\n") {
		t.Fatalf("got %v, want one line with the reason %v", err, want)
	}
}

func (p *point) want(reason signing.Reason, err error) {
	p.t.Helper()
	wantReason(p.t, reason, err)
}

// versions spells an item as "active/previous/preloaded/floor".
func (p *point) versions(item signing.Item) string {
	s := p.Status(item)
	return fmt.Sprintf("%v/%v/%v/%v", s.Active.Version, s.Previous.Version, s.Preloaded.Version, s.Floor)
}

func (p *point) wantVersions(item signing.Item, want string) {
	p.t.Helper()
	if got := p.versions(item); got != want {
		p.t.Fatalf("%v: active/previous/preloaded/floor is %s, want %s", item, got, want)
	}
}

// wantWorking throws an ideal point with the running instance.
func (p *point) wantWorking() {
	p.t.Helper()
	if err := host.SelfTest(p.current.Logic, p.current.Safety.Point); err != nil {
		p.t.Fatal(err)
	}
}

// spoil flips one bit of the stored file of a package.
func (p *point) spoil(data []byte) {
	name := signing.Sum(data).Hex() + ".tar"
	stored := must(p.folder.Read(name, signing.MaxSize))
	stored[len(stored)/3] ^= 1
	p.folder.Put(name, stored)
}
