package probe

import (
	"cmp"
	"debug/dwarf"
	"fmt"
	"path"
	"slices"
	"sort"
	"strings"
)

// Place is a function and, where the module has DWARF, a line in it.
type Place struct {
	Function string `json:"function"`
	// Source is such as "control.c:41", or empty.
	Source string `json:"source,omitempty"`
}

func (p Place) String() string {
	if p.Source == "" {
		return p.Function
	}
	return p.Function + " (" + p.Source + ")"
}

// source is what DWARF says of a module. Its addresses count from the start of the code section.
type source struct {
	lines []line
	// scopes has each function before those that are inlined into it.
	scopes []scope
}

type line struct {
	address uint64
	text    string // empty where a sequence ends
}

// rustLibrary starts the name of a file of Rust's own library.
const rustLibrary = "library/"

type scope struct {
	ranges [][2]uint64
	name   string
	// call is the line into which it is inlined.
	call string
}

// readSource takes what can be read. Damaged debugging information is no reason to fail.
func readSource(custom map[string][]byte) (s source) {
	defer func() {
		_ = recover() // Package dwarf is not hardened against hostile input.
		// The end of one sequence comes before the start of the next at the same address.
		slices.SortStableFunc(s.lines, func(a, b line) int {
			return cmp.Or(cmp.Compare(a.address, b.address), cmp.Compare(min(len(a.text), 1), min(len(b.text), 1)))
		})
	}()
	data, err := dwarf.New(custom[".debug_abbrev"], nil, nil, custom[".debug_info"], custom[".debug_line"], nil, custom[".debug_ranges"], custom[".debug_str"])
	if err != nil {
		return s
	}
	for _, name := range []string{".debug_addr", ".debug_line_str", ".debug_str_offsets", ".debug_rnglists"} {
		_ = data.AddSection(name, custom[name]) // It never fails.
	}
	var files []*dwarf.LineFile
	for entries := data.Reader(); ; {
		entry, err := entries.Next()
		if err != nil || entry == nil {
			return s
		}
		switch entry.Tag {
		case dwarf.TagCompileUnit:
			files = s.readLines(data, entry)
		case dwarf.TagSubprogram, dwarf.TagInlinedSubroutine:
			s.readScope(data, entry, files)
		default:
		}
	}
}

// discarded reports an address that the linker gives to code that it has dropped.
func discarded(address uint64) bool { return address == 0 || address >= 1<<31 }

func (s *source) readLines(data *dwarf.Data, unit *dwarf.Entry) []*dwarf.LineFile {
	reader, err := data.LineReader(unit)
	if err != nil || reader == nil {
		return nil
	}
	starts, dropped := true, false
	for entry := new(dwarf.LineEntry); reader.Next(entry) == nil; starts = entry.EndSequence {
		if starts {
			dropped = discarded(entry.Address)
		}
		switch {
		case dropped:
		case entry.EndSequence:
			s.lines = append(s.lines, line{address: entry.Address})
		case entry.Line > 0: // Otherwise the line before is the best guess.
			s.lines = append(s.lines, line{entry.Address, spell(entry.File, int64(entry.Line))})
		}
	}
	return reader.Files()
}

func spell(file *dwarf.LineFile, number int64) string {
	if file == nil {
		return ""
	}
	name := strings.ReplaceAll(file.Name, `\`, "/")
	if root, inner, found := strings.Cut(name, "/"+rustLibrary); found && strings.Contains(root, "rust") {
		return fmt.Sprintf("%s%s:%d", rustLibrary, inner, number)
	}
	return fmt.Sprintf("%s:%d", path.Base(name), number)
}

func (s *source) readScope(data *dwarf.Data, entry *dwarf.Entry, files []*dwarf.LineFile) {
	ranges, _ := data.Ranges(entry) // Without them it is passed over.
	if ranges = slices.DeleteFunc(ranges, func(r [2]uint64) bool { return discarded(r[0]) }); len(ranges) == 0 {
		return
	}
	found := scope{ranges: ranges, name: nameOf(data, entry)}
	if index, ok := entry.Val(dwarf.AttrCallFile).(int64); ok && index >= 0 && index < int64(len(files)) {
		number, _ := entry.Val(dwarf.AttrCallLine).(int64)
		found.call = spell(files[index], number)
	}
	s.scopes = append(s.scopes, found)
}

// nameOf follows an inlined or defined function to its declaration.
func nameOf(data *dwarf.Data, entry *dwarf.Entry) string {
	for hops := 0; entry != nil && hops < 4; hops++ {
		if name, ok := entry.Val(dwarf.AttrName).(string); ok {
			name, _, _ = strings.Cut(name, "<") // The arguments of a generic function can fill lines.
			return name
		}
		origin, ok := cmp.Or(entry.Val(dwarf.AttrAbstractOrigin), entry.Val(dwarf.AttrSpecification)).(dwarf.Offset)
		if !ok {
			break
		}
		reader := data.Reader()
		reader.Seek(origin)
		entry, _ = reader.Next() // An error leaves it nil.
	}
	return ""
}

// places returns where an instruction of a function stands: the innermost inlined function first.
func (f *file) places(s *source, function, offset int) []Place {
	own := cmp.Or(f.names[function], fmt.Sprint("function ", function))
	if offset < f.code.at {
		return []Place{{Function: own}}
	}
	address, at := uint64(offset-f.code.at), ""
	if next := sort.Search(len(s.lines), func(i int) bool { return s.lines[i].address > address }); next > 0 {
		at = s.lines[next-1].text
	}
	var places []Place
	for _, scope := range slices.Backward(s.scopes) {
		if slices.ContainsFunc(scope.ranges, func(r [2]uint64) bool { return r[0] <= address && address < r[1] }) {
			places, at = append(places, Place{cmp.Or(scope.name, own), at}), scope.call
		}
	}
	if places == nil {
		return []Place{{own, at}}
	}
	return places
}
