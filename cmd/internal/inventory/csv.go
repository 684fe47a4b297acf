package inventory

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"example.org/pointhost/host/config/yamlfile"
)

func newReader(text []byte, separator rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.TrimLeadingSpace = separator, -1, separator != '\t'
	return r
}

// decode reads UTF-8 and UTF-16, and takes any other text for Windows-1252, in which Excel saves CSV in western Europe.
func decode(path string, data []byte) (text []byte, guessed bool, err error) {
	text, err = yamlfile.Text(path, data)
	if err == nil || utf8.Valid(data) || bytes.IndexByte(data, 0) >= 0 || bytes.HasPrefix(data, []byte("\ufeff")) {
		return text, false, err
	}
	// Sheets get pasted together, so what is UTF-8 stays so.
	var decoded []byte
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(data[0])
		}
		decoded, data = utf8.AppendRune(decoded, r), data[size:]
	}
	text, err = yamlfile.Text(path, decoded)
	return text, true, err
}

// findHeader returns the first row with a name and an endpoint column, and a reader of the rows below it.
func findHeader(text []byte) (header, *csv.Reader) {
	for line := 1; line <= maxTitle+1; line++ {
		for _, separator := range ",;\t|" {
			r := newReader(text, separator)
			cells, _ := r.Read() // a title need not be valid CSV
			if h, ok := asHeader(cells, line); ok {
				end := r.InputOffset()
				h.line += bytes.Count(text[:end-1], []byte("\n")) // a heading may be wrapped
				return h, newReader(text[end:], separator)
			}
		}
		_, text, _ = bytes.Cut(text, []byte("\n"))
	}
	return header{}, nil
}

func (v *Inventory) readCSV(data []byte) error {
	text, guessed, err := decode(v.Path, data)
	if err != nil {
		return err
	}
	h, rows := findHeader(text)
	if rows == nil {
		return v.At(0, errNoHeader)
	}
	h.guessedEncoding = guessed
	if err := v.readHeader(h); err != nil {
		return err
	}
	for {
		cells, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if bad, ok := errors.AsType[*csv.ParseError](err); ok {
			return v.At(h.line+bad.StartLine, bad.Err)
		}
		line, _ := rows.FieldPos(0)
		if err := v.readRow(h, cells, h.line+line); err != nil {
			return v.At(h.line+line, err)
		}
	}
}
