package inventory

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

// foreign returns a workbook with rows as other programs write them, below a header. Style 1 is #,##0.00.
func foreign(t *testing.T, rows string) string {
	t.Helper()
	const schemas = "http://schemas.openxmlformats.org/"
	const main = ` xmlns="` + schemas + `spreadsheetml/2006/main"`
	refer := func(pairs ...string) (text string) {
		for i := 0; i < len(pairs); i += 2 {
			text += fmt.Sprintf(`<Relationship Id="r%d" Type="%sofficeDocument/2006/relationships/%s" Target="%s"/>`, i, schemas, pairs[i], pairs[i+1])
		}
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + text + `</Relationships>`
	}
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, text := range map[string]string{
		"_rels/.rels":                refer("officeDocument", "xl/workbook.xml"),
		"xl/_rels/workbook.xml.rels": refer("worksheet", "/xl/worksheets/sheet1.xml", "styles", "styles.xml"),
		"xl/styles.xml":              `<styleSheet` + main + `><cellXfs><xf numFmtId="0"/><xf numFmtId="4"/></cellXfs></styleSheet>`,
		"xl/workbook.xml": `<workbook` + main + ` xmlns:r="` + schemas + `officeDocument/2006/relationships">` +
			`<sheets><sheet name="S" sheetId="1" r:id="r0"/></sheets><calcPr fullCalcOnLoad="1"/></workbook>`,
		"xl/worksheets/sheet1.xml": `<worksheet` + main + `><sheetData><row>` + texts("name", "endpoint", "rasta_id", "remark") + `</row>` + rows,
	} {
		member, err := archive.Create(name)
		if err == nil {
			_, err = io.WriteString(member, text)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func texts(cells ...string) (xml string) {
	for _, cell := range cells {
		xml += `<c t="inlineStr"><is><t>` + cell + `</t></is></c>`
	}
	return xml
}

func TestWorkbooksOfOtherPrograms(t *testing.T) {
	const end = `</sheetData></worksheet>`
	w1, w2 := `<row>`+texts("W1", "reverse"), `</row><row>`+texts("W2", "reverse")+`</row>`
	for _, c := range []struct{ name, rows, want string }{
		{"a result", w1 + `<c><f>6+1</f><v>7</v></c>` + w2 + end, "W1=7 W2= []"},
		{"an empty result", w1 + `<c t="str"><f>""</f><v></v></c>` + w2 + end, "W1= W2= []"},
		{"no result", w1 + `<c><f>6+1</f><v/></c>` + w2 + end, ":2: the rasta_id is a formula whose result is not in the file"},
		{"0 for a result", w1 + `<c><f>6+1</f><v>0</v></c>` + w2 + end, ":2: the rasta_id is a formula"},
		{"a row without results", `<row r="3"><c r="A3"><f>"W1"</f></c>` + w2 + end, ":3: the name is a formula"},
		{"no result where none is needed", w1 + `<c r="D2"><f>6+1</f></c>` + w2 + end, "W1= W2= []"},
		{"a formatted number", w1 + `<c s="1"><v>4000000003</v></c>` + w2 + end, "W1=4000000003 W2= []"},
		{"merged", w1 + `<c><v>7</v></c>` + w2 + `<row/><row>` + texts("W3", "reverse") +
			`</row></sheetData><mergeCells><mergeCell ref="C2:C4"/></mergeCells></worksheet>`, "W1=7 W2=7 W3= []"},
		{"filtered", w1 + strings.Replace(w2, "<row>", `<row hidden="1">`, 1) + end, ":3: rows that are hidden or filtered out count too"},
		{"a remark at the side", w1 + texts("", "", "ask") + w2 + end, ":2: cells beyond the last heading are ignored"},
		{"cut short", w1 + `</row>`, `the sheet "S" is damaged`},
	} {
		v, err := read(t, "a.xlsx", foreign(t, c.rows))
		got := fmt.Sprint(err)
		if err == nil {
			got = ""
			for i, p := range v.Points {
				got += p.Name + "=" + v.Rows[i].Cells[RaSTAID] + " "
			}
			got += fmt.Sprint(v.Notes)
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
