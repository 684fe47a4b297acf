package inventory

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func read(t *testing.T, name, text string) (*Inventory, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	want := []Point{{"W1", "localhost:4840", true}, {"007", "[::1]:4841", false}, {"Süd 3", "", false}}
	const plain = "name,endpoint,canary\nW1,localhost:4840,yes\n007,[::1]:4841,no\nSüd 3,reverse,\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(plain, ",", "\t"))
	for name, text := range map[string]string{
		"plain.csv":      plain,
		"excel.csv":      "\ufeffsep=;\r\n" + strings.NewReplacer(",", ";", "\n", "\r\n").Replace(plain),
		"unicode.txt":    utf16,
		"old-mac.CSV":    strings.ReplaceAll(plain, "\n", "\r"),
		"title.csv":      "Points of \"North\", 2026,,\n,,\n" + plain + ",,\n\n# checked\nname,endpoint,canary\n",
		"typed.csv":      "Canary , POINT , Address\nX, W1\u00a0, opc.tcp://LOCALHOST:4840/\n, \"007\", [::1]:4841\nFALSE, Süd\u00a03, Reverse",
		"notes.csv":      ";name;note;endpoint;canary\n;W1;\"a;b\nc\";localhost:4840;1\n;\"=\"\"007\"\"\";;[::1]:4841\n;Süd 3;;reverse;0;;\n",
		"inventory.yaml": "format: 1\npoints:\n- {name: W1, endpoint: 'localhost:4840', canary: Yes}\n- {name: 007, endpoint: '[::1]:4841'}\n- {name: Süd 3, endpoint: reverse}",
	} {
		got, err := read(t, name, text)
		if err != nil || !slices.Equal(got.Points, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestAMisspeltColumnIsReported(t *testing.T) {
	got, err := read(t, "a.csv", "name,endpoint,canery,\nW1,localhost:1,yes,\n")
	if err != nil || !slices.Equal(got.Ignored, []string{"canery"}) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestFaultsNameTheLineAndTheCause(t *testing.T) {
	const head = "title\nname,endpoint,canary\nW1,localhost:1\n\n"
	var many strings.Builder
	for i := range MaxPoints {
		fmt.Fprintf(&many, "P%d,reverse\n", i)
	}
	for _, c := range []struct{ name, text, want string }{
		{"a.csv", "", "no header row"},
		{"a.csv", "W1,localhost:1\n", "no header row"},
		{"a.csv", "name,endpoint\n", "lists no points"},
		{"a.csv", "name,point,endpoint\n", `a.csv:1: the columns "name" and "point" mean the same`},
		{"a.csv", head + "W1,localhost:2", `a.csv:5: "W1" is on line 3 already`},
		{"a.csv", head + "W2,opc.tcp://localhost:1", "a.csv:5: localhost:1 is on line 3 already"},
		{"a.csv", head + ",localhost:2", "a.csv:5: the point has no name"},
		{"a.csv", head + "W\t2,localhost:2", "a.csv:5: the name \"W\\t2\" has a control character"},
		{"a.csv", head + "W2", "a.csv:5: the endpoint is empty"},
		{"a.csv", head + "W2,localhost", `a.csv:5: "localhost" is not an address`},
		{"a.csv", head + "W2,localhost:2,maybe", `a.csv:5: canary: "maybe" is neither`},
		{"a.csv", head + "W2,localhost:2,,yes", `a.csv:5: "yes" stands beyond`},
		{"a.csv", head + "\"W2,localhost:2\nW3,localhost:3\n", `a.csv:5: extraneous or missing "`},
		{"a.csv", head + "S\xfcd,localhost:2", "a.csv:5: byte 0xFC"},
		{"a.csv", head + many.String(), "at most 10000 points"},
		{"a.xlsx", "PK\x03\x04", "save the sheet as CSV"},
		{"a.yaml", "format: 2\npoints: []", "reads format 1"},
		{"a.yaml", "points:\n- {name: W1}", "a.yaml:2"},
	} {
		if _, err := read(t, c.name, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q: got %v, want %q", c.text, err, c.want)
		}
	}
}
