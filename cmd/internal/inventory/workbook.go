package inventory

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/xuri/excelize/v2"
)

// The limits of a workbook. A sheet of 10,000 points with a dozen columns unpacks to about 6 MiB.
const (
	maxWorkbook = 8 << 20
	maxUnpacked = 32 << 20
	maxColumns  = 256
	maxRows     = 1 << 20 // as in Excel
)

// checkUnpacked can go by the sizes that the file states, since archive/zip reads no byte beyond them.
func checkUnpacked(data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	left := uint64(maxUnpacked)
	for _, f := range archive.File {
		if f.UncompressedSize64 > left {
			return fmt.Errorf("the workbook unpacks to more than the limit of %d MiB", maxUnpacked>>20)
		}
		left -= f.UncompressedSize64
	}
	return nil
}

// readWorkbook reads the first visible sheet that has a header, with each cell as Excel shows it.
func (v *Inventory) readWorkbook(data []byte) (err error) {
	if err := checkUnpacked(data); err != nil {
		return v.At(0, err)
	}
	defer func() {
		if fault := recover(); fault != nil { // the library trusts some of the indexes in a file
			err = v.At(0, fmt.Errorf("the workbook is damaged: %v", fault))
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: maxUnpacked})
	if err != nil {
		return v.At(0, fmt.Errorf("this is no workbook in the format .xlsx (%w); save it as that, or as CSV", err))
	}
	defer book.Close() //nolint:errcheck // it is all in memory
	chosen := ""
	for _, sheet := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(sheet); !visible {
			continue
		}
		found, err := v.readSheet(book, sheet, chosen == "")
		switch {
		case err != nil:
			return err
		case found && chosen == "":
			chosen = sheet
		case found:
			v.note(0, "only the sheet %.40q is read, although %.40q lists points too", chosen, sheet)
		}
	}
	if chosen == "" {
		return v.At(0, fmt.Errorf("%w of any visible sheet of this .xlsx file", errNoHeader))
	}
	return nil
}

// readSheet reports whether the sheet has a header. It reads the rows below that only if they are wanted.
func (v *Inventory) readSheet(book *excelize.File, sheet string, wanted bool) (found bool, err error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return false, v.At(0, fmt.Errorf("the sheet %.40q: %w", sheet, err))
	}
	defer rows.Close() //nolint:errcheck // it is all in memory
	for line := 1; line <= maxTitle+1 && rows.Next(); line++ {
		cells, err := rows.Columns()
		if err != nil {
			return false, v.At(line, err)
		}
		h, found := asHeader(cells, line)
		if !found {
			continue
		}
		if !wanted {
			return true, nil
		}
		l, err := readLayout(book, sheet, h)
		if err != nil {
			return true, v.damaged(sheet, err)
		}
		if err := v.readHeader(h); err != nil {
			return true, err
		}
		return true, cmp.Or(v.readBelow(l, rows), v.damaged(sheet, rows.Error()))
	}
	return false, v.damaged(sheet, rows.Error())
}

func (v *Inventory) damaged(sheet string, err error) error {
	if err == nil {
		return nil
	}
	return v.At(0, fmt.Errorf("the sheet %.40q is damaged: %w", sheet, err))
}

// readBelow reads the rows that follow the header.
func (v *Inventory) readBelow(l *layout, rows *excelize.Rows) error {
	var hidden, beside []int
	width := len(l.header.columns)
	for line := l.header.line + 1; rows.Next(); line++ {
		isHidden, before := rows.GetRowOpts().Hidden, len(v.Points)
		cells, err := rows.Columns()
		switch {
		case err != nil:
		case line > maxRows:
			err = errors.New("the sheet has more rows than Excel allows")
		case len(cells) > maxColumns:
			err = fmt.Errorf("the row is wider than the limit of %d columns", maxColumns)
		case len(cells) > width && strings.TrimSpace(strings.Join(cells[width:], "")) != "":
			beside = append(beside, line) // unlike in CSV, no stray comma can have moved a value there
		}
		if err == nil {
			cells, err = l.complete(cells[:min(width, len(cells))], line)
		}
		if err == nil && len(cells) > 0 {
			err = v.readRow(l.header, cells, line)
		}
		if err != nil {
			return v.At(line, err)
		}
		if isHidden && len(v.Points) > before {
			hidden = append(hidden, line)
		}
	}
	if len(hidden) > 0 {
		v.note(hidden[0], "rows that are hidden or filtered out count too; this is the first of %d", len(hidden))
	}
	if len(beside) > 0 {
		v.note(beside[0], "cells beyond the last heading are ignored, as in this row")
	}
	return nil
}
