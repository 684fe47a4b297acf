package yamlfile_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"example.org/pointhost/host/config/yamlfile"
)

func wide(order binary.ByteOrder, text string) string {
	data, _ := binary.Append(nil, order, utf16.Encode([]rune(text)))
	return string(data)
}

func TestEncodingsKeepValuesAndLines(t *testing.T) {
	const text = "# Weiche Süd 🚆\nname: Süd\npattern: 0101\n"
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	for form, data := range map[string]string{
		"BOM": "\ufeff" + text, "CRLF": crlf, "CR": strings.ReplaceAll(text, "\n", "\r"), "end-of-file mark": crlf + "\x1a",
		"UTF-16LE": wide(binary.LittleEndian, "\ufeff"+crlf), "UTF-16LE without BOM": wide(binary.LittleEndian, text),
		"UTF-16BE": wide(binary.BigEndian, "\ufeff"+text), "UTF-16BE without BOM": wide(binary.BigEndian, text),
	} {
		root, err := yamlfile.Parse("f.yaml", []byte(data))
		if err != nil {
			t.Errorf("%s: %v", form, err)
			continue
		}
		got := ""
		err = root.Pairs(func(name string, _, value yamlfile.Node) error {
			scalar, err := value.Scalar()
			got += fmt.Sprintf("%d %s=%s;", value.Line(), name, scalar)
			return err
		})
		if want := "2 name=Süd;3 pattern=0101;"; err != nil || got != want {
			t.Errorf("%s: %q, %v", form, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	nested := func(levels int) string { return "a: " + strings.Repeat("[", levels-1) + strings.Repeat("]", levels-1) }
	laughs := "a: &l0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := range 9 {
		laughs += fmt.Sprintf("l%d: &l%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*l%d,", i), 10))
	}
	for _, c := range []struct{ data, want string }{
		{"# nothing\n", "f.yaml: the file is empty"},
		{"a: 1\nb: S\xfcd\n", "f.yaml:2: byte 0xFC is not UTF-8"},
		{wide(binary.LittleEndian, "a: 1")[:7], "f.yaml: the UTF-16 text is cut off"},
		{"a:\n\tb: 1\n", "f.yaml:2: the line is indented with a tab"},
		{"a:\u00a01\nb: 2\n", "f.yaml:1: the line has a no-break space"},
		{"```yaml\na: 1\n```\n", "f.yaml:1: the line is a Markdown fence"},
		{"a: 1\nb: 2\nc: d: e\n", "f.yaml:3: not valid YAML"},
		{"a: 1\n---\na: 2\n", "f.yaml:3: a second document"},
		{"a: 1\n\na: 2\n", `f.yaml:3: key "a" is repeated; it first stands on line 1`},
		{"a: 1\nA: 2\n", `f.yaml:2: unknown key "A"; expected one of: a`},
		{"{}", `f.yaml:1: key "a" is missing`},
		{"a:\n", "f.yaml:1: a: the value is missing"},
		{nested(yamlfile.MaxDepth), "f.yaml:1: a: expected a single value"},
		{nested(yamlfile.MaxDepth + 1), "f.yaml:1: nested more deeply than the limit of 16"},
		{"a: &a [*a]", "f.yaml:1: nested more deeply"},
		{laughs, "f.yaml:1: more values than the limit"},
		{strings.Repeat("#", yamlfile.MaxSize+1), "f.yaml: the file is larger than the limit of 1 MiB"},
	} {
		root, err := yamlfile.Parse("f.yaml", []byte(c.data))
		if err == nil {
			err = root.Decode(yamlfile.Fields{"a": yamlfile.String(new(string))}, "a")
		}
		if err == nil || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("%.40q:\n got %v\nwant %s", c.data, err, c.want)
		}
	}
}

func TestParseAllPassesOverEmptyDocuments(t *testing.T) {
	docs, err := yamlfile.ParseAll("f.yaml", []byte("---\na: 1\n---\n# nothing\n---\na: 2\n---\n"))
	if err != nil || len(docs) != 2 || docs[0].Line() != 2 || docs[1].Line() != 6 {
		t.Errorf("%v, %v", docs, err)
	}
}

func TestLoadStopsAtTheLimit(t *testing.T) {
	name := filepath.Join(t.TempDir(), "f.yaml")
	if err := os.WriteFile(name, make([]byte, 2048), 0o666); err != nil {
		t.Fatal(err)
	}
	if data, err := yamlfile.Load(name, 2048); err != nil || len(data) != 2048 {
		t.Errorf("at the limit: %v", err)
	}
	if _, err := yamlfile.Load(name, 1024); err == nil || err.Error() != name+": the file is larger than the limit of 1 KiB" {
		t.Errorf("past the limit: %v", err)
	}
}

func TestParseDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"6s": 6 * time.Second, "6 s": 6 * time.Second, "6\u00a0S": 6 * time.Second, "6000ms": 6 * time.Second,
		"6000 Milliseconds": 6 * time.Second, "1.5 sec": 1500 * time.Millisecond, "1 min 30 s": 90 * time.Second, "0": 0,
	} {
		if got, err := yamlfile.ParseDuration(text); err != nil || got != want {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
	for text, want := range map[string]string{
		"6": "no unit", "1,5s": "ambiguous", "1.500 ms": "ambiguous", "1 500 ms": "ambiguous",
		"0:06": "not a duration", "": "not a duration", "9999999999h": "not a duration",
	} {
		if got, err := yamlfile.ParseDuration(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}
