package inventory

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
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
		"plain.csv": plain,
		"excel.csv": "\ufeffsep=;\r\n" + strings.NewReplacer(",", ";", "\n", "\r\n").Replace(plain),
		"ansi.csv":  strings.ReplaceAll(plain, "ü", "\xfc"),
		"mac.csv":   strings.ReplaceAll(plain, "ü", "u\u0308"),
		"mixed.csv": "K\xf6ln\n" + plain,
		"book.xlsx": workbook(t, [][]any{{"Read me"}}, [][]any{
			{"Points"}, {}, {nil, "Name", "Endpoint", "Canary"}, {nil, "W1", "localhost:4840", true}, {}, {nil, "007", "[::1]:4841", 0}, {nil, "Süd 3", "reverse"},
		}),
		"unicode.txt":    utf16,
		"old-mac.CSV":    strings.ReplaceAll(plain, "\n", "\r"),
		"title.csv":      "Points of \"North\", 2026,,\n,,\n" + plain + ",,\n\n# checked\nname,endpoint,canary\n",
		"typed.csv":      "Canary , POINT , Address\nX, W1\u00a0, opc.tcp://LOCALHOST:4840/\n, \"007\", [::1]:4841\nFALSE, Süd\u00a03, Reverse",
		"notes.csv":      ";name;note;endpoint;canary\n;W1;\"a;b\nc\";localhost:4840;1\n;\"=\"\"007\"\"\";;[::1]:4841\n;Süd 3;;reverse;0;;\n",
		"wrapped.csv":    "name,\"end\npoint\",canary\nW1,localhost:4840,1.0\n007,[::1]:4841,0.0\nSüd 3,reverse,\n",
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
		{"a.csv", "\ufeff" + head + "S\xfcd,localhost:2", "a.csv:5: byte 0xFC"},
		{"a.csv", head + "#102,localhost", `a.csv:5: "localhost" is not an address`},
		{"a.csv", head + "#N/A,localhost:2", "a.csv:5: the name is #N/A, which stands for a formula that has failed"},
		{"a.csv", "\nname,endpoint,\"inter\nlocking\"\nW1,reverse,#BEZUG!", "a.csv:4: the interlocking is #BEZUG!"},
		{"a.csv", head + many.String(), "at most 10000 points"},
		{"a.xlsx", "PK\x03\x04", "the workbook is damaged"},
		{"a.xls", "\xd0\xcf\x11\xe0", "the old format .xls"},
		{"a.xlsx", zipOfZeroes(t, maxUnpacked+1), "more than the limit of 32 MiB"},
		{"a.xlsx", workbook(t, [][]any{{"name", "endpoint"}, {}, {"W1", "nowhere"}}), `a.xlsx:3: "nowhere" is not an address`},
		{"a.xlsx", workbook(t, [][]any{{"W1", "localhost:1"}}), "no header row"},
		{"a.yaml", "format: 2\npoints: []", "reads format 1"},
		{"a.yaml", "points:\n- {name: W1}", "a.yaml:2"},
	} {
		if _, err := read(t, c.name, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func workbook(t *testing.T, sheets ...[][]any) string {
	t.Helper()
	book := excelize.NewFile()
	var errs []error
	for i, rows := range sheets {
		name := fmt.Sprint("Sheet", i+1)
		_, err := book.NewSheet(name)
		errs = append(errs, err)
		for line, row := range rows {
			errs = append(errs, book.SetSheetRow(name, fmt.Sprint("A", line+1), &row))
		}
	}
	var out bytes.Buffer
	if err := errors.Join(append(errs, book.Write(&out))...); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func zipOfZeroes(t *testing.T, size int) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	member, err := archive.Create("xl/worksheets/sheet1.xml")
	if err == nil {
		_, err = member.Write(make([]byte, size))
	}
	if err := errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestNoRowIsDroppedOrGuessedAtWithoutAWord(t *testing.T) {
	points := [][]any{{"name", "endpoint"}, {"W1", "reverse"}}
	for _, c := range []struct{ text, names, note string }{
		{"asset,name,endpoint\n#101,W1,reverse\n#A2,W2,reverse\n#checked, by me\n", "W1 W2", ""},
		{"name,endpoint\n#101,reverse\n#2026\n", "#101", ""},
		{"name,endpoint\nW1,reverse\n#W2,reverse\n", "W1", `:3: the row of "#W2" is left out`},
		{"asset,name,endpoint\n1,W1,reverse\n# 2,W2,reverse\n", "W1", `:3: the row of "W2" is left out`},
		{"name;endpoint;Ort\nW1;reverse;K\xf6ln\n", "W1", ""},
		{"name;endpoint\nK\xf6ln;reverse\n", "Köln", `:2: the encoding is ambiguous: the name is read as "Köln"`},
		{workbook(t, points, points), "W1", `although "Sheet2" lists points too`},
	} {
		got, err := read(t, "a.csv", c.text)
		if err != nil {
			t.Errorf("%.80q: %v", c.text, err)
			continue
		}
		var names []string
		for _, p := range got.Points {
			names = append(names, p.Name)
		}
		if notes := strings.Join(got.Notes, "\n"); strings.Join(names, " ") != c.names || !strings.Contains(notes, c.note) || (notes == "") != (c.note == "") {
			t.Errorf("%.80q: got %q and the notes %q", c.text, names, notes)
		}
	}
}
