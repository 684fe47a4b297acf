package sci

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

const (
	idSize    = 20
	idPadding = '_'
)

// ID is an identifier as it stands in a telegram: ISO 8859-1, padded with underscores.
type ID [idSize]byte

// ParseID encodes a name.
func ParseID(name string) (ID, error) {
	var id ID
	n := 0
	for _, r := range name {
		if r > unicode.MaxLatin1 || !unicode.IsGraphic(r) {
			return ID{}, fmt.Errorf("identifier %q: %q is not a printable ISO 8859-1 character", name, r)
		}
		if n == idSize {
			return ID{}, fmt.Errorf("identifier %q is longer than %d characters", name, idSize)
		}
		id[n] = byte(r)
		n++
	}
	for ; n < idSize; n++ {
		id[n] = idPadding
	}
	if id.String() == "" {
		return ID{}, errors.New("the identifier is empty")
	}
	return id, nil
}

// String returns the name without its padding.
func (id ID) String() string {
	runes := make([]rune, idSize)
	for i, b := range id {
		runes[i] = rune(b)
	}
	return strings.TrimRight(string(runes), string(idPadding))
}
