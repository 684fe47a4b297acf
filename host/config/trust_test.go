package config

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.org/pointhost/signing"
	"example.org/pointhost/signing/pack"
)

// trustKeys writes a.pub and b.pub, and returns a replacer for their other spellings.
func trustKeys(t *testing.T) (dir string, spell *strings.Replacer) {
	t.Helper()
	dir = t.TempDir()
	var pairs []string
	for _, name := range []string{"a", "b"} {
		key, err := pack.GenerateKey()
		if err != nil {
			t.Fatal(err)
		}
		pem := key.Public().PEM()
		// As Notepad saves it.
		saved := append([]byte("\ufeff"), bytes.ReplaceAll(pem, []byte("\n"), []byte("\r\n"))...)
		if err := os.WriteFile(filepath.Join(dir, name+".pub"), saved, 0o600); err != nil {
			t.Fatal(err)
		}
		lines := strings.Split(string(pem), "\n")
		pairs = append(pairs, "$"+name+"Line", lines[1]+lines[2], "$"+name+"Folded", strings.Join(lines, " "),
			"$"+name+"Hex", strings.ToUpper(key.Public().ID().Hex()))
	}
	return dir, strings.NewReplacer(pairs...)
}

func TestTrustPayloadHoldsTheWholePolicy(t *testing.T) {
	dir, spell := trustKeys(t)
	var first []byte
	for _, keys := range [][3]string{{"a.pub", "b.pub", "b.pub"}, {"$aLine", "$bFolded", "$bHex"}, {"$aFolded", "$bLine", "$bLine"}} {
		text := spell.Replace("trust:\n roles:\n  'null': {keys: [" + keys[0] + ", " + keys[1] + "], items: [Logic, safety, config, TRUST]}\n" +
			" rollback: [logic]\n revoked_keys: [" + keys[2] + "]\n revoked_packages: [" + signing.Sum(nil).String() + "]\n")
		payload, err := TrustPayload(filepath.Join(dir, "trust.yaml"), []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if first == nil {
			first = payload
		}
		p, err := ParseTrust("trust.yaml", payload)
		if err != nil || !bytes.Equal(payload, first) {
			t.Fatalf("%v\n%s", err, payload)
		}
		if r := p.Roles[0]; r.Name != "null" || r.Threshold != 1 || len(r.Items) != 4 || r.Keys[1].ID() != p.RevokedKeys[0] ||
			p.Rollback[0] != signing.Logic || p.RevokedPackages[0] != signing.Sum(nil) {
			t.Errorf("%+v", p)
		}
	}
}

func TestTrustErrors(t *testing.T) {
	dir, spell := trustKeys(t)
	for text, want := range map[string]string{
		"{}":                       `key "roles" is missing`,
		"{roles: {}}":              "no role signs the item logic",
		"{roles: {x: {keys: []}}}": "threshold of 1, but 0 keys",
		"{roles: {x: {keys: [a.pub], threshold: 0}}}":                 "not a whole number from 1 to 16",
		"{roles: {x: {keys: [a.pub], threshold: 2}}}":                 "threshold of 2, but 1 keys",
		"{roles: {x: {keys: [a.pub, $aLine], threshold: 2}}}":         "twice",
		"{roles: {x: {keys: [a.pub]}, y: {keys: [$aFolded]}}}":        "one-key-two-roles",
		"{roles: {x: {keys: [a.pub], items: [logic]}}}":               "no role signs the item safety",
		"{roles: {x: {keys: [a.pub], items: []}}}":                    "the list is empty",
		"{roles: {a b: {keys: [a.pub]}}}":                             "needs a name",
		"{roles: {x: {keys: [c.pub]}}}":                               "c.pub: ",
		"{roles: {x: {keys: [$aLineA]}}}":                             "not a public key",
		"{roles: {x: {keys: [a.pub]}}, rollback: [trust]}":            "cannot be rolled back",
		"{roles: {x: {keys: [a.pub]}}, revoked_keys: [a.pub]}":        "lockout",
		"{roles: {x: {keys: [a.pub]}}, revoked_keys: [b7c6b8daf55f]}": "64 hexadecimal digits",
		"{roles: {x: {keys: [a.pub]}}, revoked_packages: [1.0.0]}":    "64 hexadecimal digits",
	} {
		_, err := TrustPayload(filepath.Join(dir, "trust.yaml"), []byte("trust: "+spell.Replace(text)))
		if err == nil || !strings.Contains(err.Error(), "trust.yaml:1: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
	for _, text := range []string{"{roles: {x: {keys: [a.pub]}}}", "{roles: {x: {keys: [$aLine]}}, revoked_keys: [b.pub]}"} {
		_, err := ParseTrust(filepath.Join(dir, "trust.yaml"), []byte("trust: "+spell.Replace(text)))
		if err == nil || !strings.Contains(err.Error(), "not file names") {
			t.Errorf("a trust item has read a file: %v", err)
		}
	}
}
