package main

import (
	"fmt"
	"io"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/cmd/internal/inventory"
)

// readInventory returns the points of an inventory. See readSheet.
func readInventory(path string, warnings io.Writer, list func(columns []string) string) ([]inventory.Point, error) {
	sheet, err := readSheet(path, warnings, list)
	if err != nil {
		return nil, err
	}
	return sheet.Points, nil
}

// readSheet reads an inventory, and warns of the columns that it ignores and of what is ambiguous.
// list words those columns as the command prints them.
func readSheet(path string, warnings io.Writer, list func(columns []string) string) (*inventory.Inventory, error) {
	sheet, err := inventory.Read(path)
	if err != nil {
		return nil, err
	}
	if len(sheet.Ignored) > 0 {
		fmt.Fprintln(warnings, cli.Text(path+": ignoring the columns "+list(sheet.Ignored)))
	}
	for _, note := range sheet.Notes {
		fmt.Fprintln(warnings, cli.Text(note))
	}
	return sheet, nil
}

func quotedColumns(columns []string) string { return fmt.Sprintf("%q", columns) }
