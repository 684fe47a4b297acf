package bounded

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReadingStopsOneBytePastTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "digits")
	if err := os.WriteFile(path, []byte("12345"), 0o600); err != nil {
		t.Fatal(err)
	}
	for limit, want := range map[int64]string{2: "123", 4: "12345", 5: "12345"} {
		if got, err := ReadFile(path, limit); err != nil || string(got) != want {
			t.Errorf("limit %d: read %q, %v; want %q", limit, got, err, want)
		}
	}
}

func TestAnErrorLeavesThePathToTheCaller(t *testing.T) {
	dir := t.TempDir()
	if _, err := ReadFile(filepath.Join(dir, "absent"), 1); !errors.Is(err, fs.ErrNotExist) || strings.Contains(err.Error(), dir) {
		t.Errorf("a missing file: %v", err)
	}
	if _, err := ReadFile(dir, 1); err == nil || strings.Contains(err.Error(), dir) {
		t.Errorf("a folder: %v", err)
	}
}
