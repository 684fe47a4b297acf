// Package changes tells people which values a package changes on a point, by the keys of point.yaml.
//
// An item replaces whole sections, and what it leaves out takes the default. So what changes is often more than what it names.
package changes

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"example.org/pointhost/cmd/internal/cli"
	"example.org/pointhost/host/config"
	"example.org/pointhost/host/update"
)

// Value is one key that changes. From or To is empty where the key has no value.
type Value struct {
	Key  string `json:"key"`
	From string `json:"from"`
	To   string `json:"to"`
}

// Checksums is the CSS before and after.
type Checksums struct {
	From config.Checksum `json:"from"`
	To   config.Checksum `json:"to"`
}

// List is all that changes.
type List struct {
	Values []Value   `json:"changes"`
	CSS    Checksums `json:"css"`
	// InterlockingMustFollow says that the interlocking will turn the point away until it expects the new checksum.
	InterlockingMustFollow bool `json:"interlocking_must_follow"`
}

// Between compares the settings of a point.
func Between(before, after *update.Settings) List {
	l := List{Values: []Value{}, CSS: Checksums{before.Safety.CSS(), after.Safety.CSS()}}
	l.InterlockingMustFollow = config.Identity{}.SCI(&before.Safety).Checksum != config.Identity{}.SCI(&after.Safety).Checksum
	l.add(safetyValues(&before.Safety), safetyValues(&after.Safety))
	if before.Safety.RaSTA.MD4 != after.Safety.RaSTA.MD4 {
		l.Values = append(l.Values, Value{"rasta.md4", "(not shown)", "(other words)"}) // they serve as a key
	}
	l.add(otherValues(&before.Other), otherValues(&after.Other))
	l.add(trustValues(&before.Policy), trustValues(&after.Policy))
	l.add(certificateValues(before.Certificates), certificateValues(after.Certificates))
	return l
}

func (l *List) add(before, after values) {
	for _, key := range slices.Concat(before.keys, slices.DeleteFunc(after.keys, before.has)) {
		if before.text[key] != after.text[key] {
			l.Values = append(l.Values, Value{key, before.text[key], after.text[key]})
		}
	}
}

// Print prints a line for each change.
func (l *List) Print(w io.Writer, indent string) {
	for _, v := range l.Values {
		fmt.Fprintln(w, indent+cli.Text(fmt.Sprintf("%s: %s -> %s", v.Key, cmp.Or(v.From, "(none)"), cmp.Or(v.To, "(none)"))))
	}
	if l.CSS.From != l.CSS.To {
		fmt.Fprintf(w, "%sCSS: %v -> %v\n", indent, l.CSS.From, l.CSS.To)
	}
	switch {
	case l.InterlockingMustFollow:
		fmt.Fprintf(w, "%sWarning: the interlocking must follow. It turns the point away until it expects the new checksum.\n", indent)
	case l.CSS.From != l.CSS.To:
		fmt.Fprintf(w, "%sWarning: the interlocking must follow, but will not notice: sci.checksum is sent in place of the CSS.\n", indent)
	}
}
