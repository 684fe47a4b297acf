package vital

import (
	"archive/tar"
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/sandbox/sandboxtest"
	"example.org/pointhost/modules"
	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// withMember appends a member, as "tar -r" does.
func withMember(data []byte, name string, body []byte) []byte {
	out := bytes.NewBuffer(slices.Clone(data[:len(data)-1024]))
	w := tar.NewWriter(out)
	must(0, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(body))}))
	must(w.Write(body))
	must(0, w.Close())
	return out.Bytes()
}

// snapshot is everything that a refusal must leave alone.
func (p *point) snapshot() string {
	var b strings.Builder
	for _, name := range must(p.folder.List()) {
		fmt.Fprintln(&b, name, signing.Sum(must(p.folder.Read(name, signing.MaxSize))))
	}
	for _, item := range signing.Items() {
		fmt.Fprintln(&b, p.Status(item))
	}
	logic := p.Status(signing.Logic)
	for payload := range p.modules {
		if payload != logic.Preloaded.Payload { // which makes room for the next
			fmt.Fprintln(&b, "module", payload)
		}
	}
	fmt.Fprintln(&b, "syncs", p.folder.Syncs())
	return b.String()
}

func TestRefusalsLeaveEverythingUntouched(t *testing.T) {
	next := signing.Manifest{Item: signing.Logic, Version: "3.0.0"}
	with := func(change func(*signing.Manifest)) []byte {
		m := next
		change(&m)
		return signed(m, modules.C())
	}
	good, half := logic("3.0.0"), must(pack.New(next, modules.C(), supplier))
	altered := slices.Clone(good)
	altered[2000] ^= 1
	otherABI := sandboxtest.Parse(modules.C())
	otherABI.Export(abi.ExportVersion, otherABI.Func(sandboxtest.Signature(0, 1), 0, sandboxtest.Asm("const 2")))
	rules := policy(supplier)
	rules.RevokedKeys = []signing.Digest{successor.Public().ID()}
	rules.RevokedPackages = []signing.Digest{idOf(logic("2.5.0"))}

	p := newPoint(t)
	p.install(logic("2.0.0"), trustItem("1.0.0", rules))
	p.want(signing.NoReason, p.preload(logic("2.1.0")))
	before := p.snapshot()

	for _, tc := range []struct {
		name string
		item signing.Item
		data []byte
		want signing.Reason
	}{
		{"altered module", signing.Logic, altered, signing.Altered},
		{"altered manifest", signing.Logic, bytes.Replace(good, []byte(`"3.0.0"`), []byte(`"4.0.0"`), 1), signing.Altered},
		{"cut", signing.Logic, good[:len(good)/2], signing.Cut},
		{"cut between members", signing.Logic, good[:len(good)-1024], signing.Cut},
		{"unsigned", signing.Logic, must(pack.New(next, modules.C())), signing.Unsigned},
		{"not countersigned", signing.Logic, half, signing.TooFewSignatures},
		{"wrong key", signing.Logic, logic("3.0.0", stranger), signing.WrongKey},
		{"one key for two roles", signing.Logic, withMember(half, "signatures/manager.sigstore.json", must(signing.Read(half)).Signatures()[0].Bundle), signing.KeyReused},
		{"revoked key", signing.Logic, logic("3.0.0", successor), signing.Revoked},
		{"revoked package", signing.Logic, logic("2.5.0"), signing.Revoked},
		{"downgrade", signing.Logic, logic("1.9.9"), signing.Downgrade},
		{"the previous version as an upload", signing.Logic, logic("1.0.0"), signing.Downgrade},
		{"a candidate of the active version", signing.Logic, logic("2.0.0-rc.1"), signing.Downgrade},
		{"other code as the active version", signing.Logic, with(func(m *signing.Manifest) { m.Version = "2.0.0" }), signing.VersionReused},
		{"wrong target", signing.Logic, with(func(m *signing.Manifest) { m.Targets = []string{"W2", "W10"} }), signing.WrongTarget},
		{"wrong ABI in the manifest", signing.Logic, with(func(m *signing.Manifest) { m.ABI = 2 }), signing.WrongABI},
		{"wrong ABI in the module", signing.Logic, signed(next, otherABI.Bytes()), signing.WrongABI},
		{"duplicate member", signing.Logic, withMember(good, "logic.wasm", modules.C()), signing.DuplicateMember},
		{"path-escaping member", signing.Logic, withMember(good, "../index.json", nil), signing.PathEscape},
		{"over 16 MiB", signing.Logic, append(slices.Clone(good), make([]byte, 16<<20)...), signing.TooLarge},
		{"another item", signing.Config, good, signing.WrongItem},
		{"not a module", signing.Logic, signed(next, []byte("text")), signing.BadPayload},
		{"a module that traps", signing.Logic, signed(next, sandboxtest.Empty().Complete("unreachable").Bytes()), signing.SelfTestFailed},
		{"logic for other points", signing.Logic, with(func(m *signing.Manifest) { m.Packages = abi.FourWireSingle }), signing.Misfit},
		{"forbidden safety data", signing.Safety, text(signing.Safety, "1.0.0", "point: {interface: 4-wire, redrive: true}"), signing.BadPayload},
		{"config that sets the trust", signing.Config, text(signing.Config, "1.0.0", network+"trust: {}"), signing.BadPayload},
		{"config with absent certificates", signing.Config, text(signing.Config, "1.0.0",
			strings.Replace(network, "{", "{transport: tls, tls: {certificate: a, key: b, ca: c}, ", 1)), signing.Misfit},
		{"an older trust", signing.Trust, trustItem("0.9.0", policy(supplier)), signing.Downgrade},
		{"trust that vouches for itself", signing.Trust, trustItem("2.0.0", policy(stranger), stranger), signing.WrongKey},
		{"trust with keys that nobody has shown", signing.Trust, trustItem("2.0.0", policy(stranger)), signing.Lockout},
		{"trust that no key can meet", signing.Trust, trustItem("2.0.0", policy()), signing.Lockout},
		{"trust without the active logic's key", signing.Trust, trustItem("2.0.0", policy(stranger), supplier, stranger), signing.StrandsActive},
	} {
		t.Run(tc.name, func(t *testing.T) {
			wantReason(t, tc.want, p.Preload(t.Context(), tc.item, tc.data))
			if after := p.snapshot(); after != before {
				t.Fatalf("before:\n%safter:\n%s", before, after)
			}
		})
	}

	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := p.Preload(cancelled, signing.Logic, good); !errors.Is(err, context.Canceled) || p.snapshot() != before {
		t.Errorf("an aborted preload: %v", err)
	}
	p.wantWorking()
	p.install(with(func(m *signing.Manifest) { m.Targets = []string{"W2", "W1"} }))
}

func TestHostileModulesAreRefused(t *testing.T) {
	p := newPoint(t)
	p.install(text(signing.Safety, "1.0.0", "point: {max_operation_time: 300ms, machines: [{}, {drive: false}]}"))
	before := p.snapshot()
	for _, h := range sandboxtest.Blatant() {
		err := p.preload(signed(signing.Manifest{Item: signing.Logic, Version: "2.0.0"}, h.Wasm))
		if reason := signing.ReasonOf(err); reason != signing.SelfTestFailed && reason != signing.BadPayload || p.snapshot() != before {
			t.Errorf("%s: %v", h.Name, err)
		}
	}
	p.wantWorking()
}
