package memory

import (
	"fmt"
	"io/fs"
	"strings"
)

// Mapping is a range of the process's addresses.
type Mapping struct {
	Start, End uint64
	Readable   bool
	OfFile     bool
}

// ReadMappings returns the mappings in the order of their addresses. The files are those under /.
func ReadMappings(files fs.FS) ([]Mapping, error) {
	text, err := fs.ReadFile(files, "proc/self/maps")
	if err != nil {
		return nil, err
	}
	var all []Mapping
	for line := range strings.Lines(string(text)) {
		var m Mapping
		var access, offset, device string
		var inode uint64
		if _, err := fmt.Sscanf(line, "%x-%x %s %s %s %d", &m.Start, &m.End, &access, &offset, &device, &inode); err != nil {
			return nil, fmt.Errorf("/proc/self/maps: %w", err)
		}
		m.Readable, m.OfFile = access[0] == 'r', inode != 0
		all = append(all, m)
	}
	return all, nil
}
