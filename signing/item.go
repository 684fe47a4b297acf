package signing

import (
	"fmt"
	"strconv"
	"strings"
)

// Item is a configuration item of SMI: a part of a point that is updated as a whole.
type Item uint8

// The items.
const (
	// Logic is the point logic, a WebAssembly module.
	Logic Item = iota
	// Safety is the safety-relevant data, which gives the CSS.
	Safety
	// Config is the other configuration, which gives the CSNS.
	Config
	// Trust is the policy that says whose signatures count.
	Trust
)

// NumItems is the number of items, which count from 0.
const NumItems = 4

var itemNames = [NumItems]string{"logic", "safety", "config", "trust"}

// Items lists every item.
func Items() []Item { return []Item{Logic, Safety, Config, Trust} }

// ParseItem returns the item with a name, in any letter case.
func ParseItem(name string) (Item, error) {
	for _, item := range Items() {
		if strings.EqualFold(name, item.String()) {
			return item, nil
		}
	}
	return 0, fmt.Errorf("%.40q is not one of the items: %s", name, strings.Join(itemNames[:], ", "))
}

func (i Item) String() string {
	if i >= NumItems {
		return "invalid(" + strconv.Itoa(int(i)) + ")"
	}
	return itemNames[i]
}

// PayloadName returns the name of the member that holds the item in a package.
func (i Item) PayloadName() string {
	if i == Logic {
		return "logic.wasm"
	}
	return i.String() + ".yaml"
}

// MarshalText returns the name of the item.
func (i Item) MarshalText() ([]byte, error) { return []byte(i.String()), nil }

// UnmarshalText is [ParseItem].
func (i *Item) UnmarshalText(text []byte) (err error) {
	*i, err = ParseItem(string(text))
	return err
}
