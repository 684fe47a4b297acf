package gpio

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

var board = []chip{
	{name: "gpiochip0", label: "main", lines: []string{"", "GPIO1", "LED"}},
	{name: "gpiochip1", label: "expander", lines: []string{"LED"}},
	{name: "gpiochip2", label: "expander", lines: []string{""}},
}

func TestFind(t *testing.T) {
	for _, c := range []struct {
		address Address
		chips   []chip
		want    string
	}{
		{Address{Name: "GPIO1"}, board, `line 1 of "gpiochip0"`},
		{Address{Chip: "main", Offset: 2}, board, `line 2 of "gpiochip0"`},
		{Address{Chip: "/dev/gpiochip2"}, board, `line 0 of "gpiochip2"`},
		{Address{Chip: "gpiochip1", Name: "LED"}, board, `line 0 of "gpiochip1"`},
		{Address{Name: "LED"}, board, `it may be line 2 of "gpiochip0" or line 0 of "gpiochip1"; give the chip and the offset`},
		{Address{Chip: "expander"}, board, `it may be line 0 of "gpiochip1" or line 0 of "gpiochip2"; give the chip and the offset`},
		{Address{Chip: "main", Offset: 3}, board, `there is no such line on gpiochip0 ("main", 3 lines)`},
		{Address{Chip: "gpiochip4"}, board[:1], `there is no such chip; there are: gpiochip0 ("main", 3 lines)`},
		{Address{Name: "gpi0_1"}, board[:1], `there is no such line on gpiochip0 ("main", 3 lines); did you mean "GPIO1"?`},
		{Address{Chip: "main", Name: "X"}, []chip{board[0], {name: "gpiochip1", err: fs.ErrPermission}}, `there is no such line on gpiochip0 ("main", 3 lines)`},
		{Address{Name: "LED"}, nil, "this machine has no GPIO chip (/dev/gpiochip*)"},
		{Address{Name: "LED"}, []chip{{name: "gpiochip0", err: fs.ErrPermission}}, "it was not found, and gpiochip0 cannot be opened: permission denied"},
	} {
		address, err := find(c.address, c.chips)
		got := address.String()
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%v: got %s, want %s", c.address, got, c.want)
		}
	}
}

func TestAChipMayBeNamedByALink(t *testing.T) {
	dev := t.TempDir()
	link := filepath.Join(dev, "gpiochip4")
	if err := errors.Join(os.WriteFile(filepath.Join(dev, "gpiochip0"), nil, 0o600), os.Symlink("gpiochip0", link)); err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"gpiochip4": "gpiochip0", link: "gpiochip0", "gpiochip0": "gpiochip0", "main": "main", "": ""} {
		if got := follow(dev, name); got != want {
			t.Errorf("%q leads to %q, want %q", name, got, want)
		}
	}
}

func TestLocateFindsALineUnderTwoNames(t *testing.T) {
	_, err := locate([]Line{
		{Signal: Signal{Role: DriveLeft}, Address: Address{Name: "GPIO1"}},
		{Signal: Signal{Role: DriveRight}, Address: Address{Chip: "main", Offset: 1}},
	}, board)
	if !errors.Is(err, ErrLineReused) {
		t.Errorf("got %v", err)
	}
}
