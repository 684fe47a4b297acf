// Package enum names the values of enumerations that count from 0.
package enum

import "fmt"

// Name returns the name of a value. One that has none, such as a peer may send, is printed by the format, which has one %d.
func Name[E ~uint8 | ~uint16 | ~int32](value E, format string, names ...string) string {
	if value >= 0 && int(value) < len(names) {
		return names[value]
	}
	return fmt.Sprintf(format, int(value))
}
