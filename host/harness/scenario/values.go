package scenario

import (
	"fmt"
	"strconv"
	"strings"

	"example.org/pointhost/abi"
	"example.org/pointhost/host/config/yamlfile"
)

// decoderFor makes the decoder of one value.
type decoderFor[T any] = func(*T) yamlfile.Decoder

func skip(yamlfile.Node) error { return nil }

func mapping(fields yamlfile.Fields) yamlfile.Decoder {
	return func(n yamlfile.Node) error { return n.Decode(fields) }
}

func unlessEmpty(decode yamlfile.Decoder) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		if n.IsNull() {
			return nil
		}
		return decode(n)
	}
}

func onlyTrue(n yamlfile.Node) error {
	var v bool
	if err := yamlfile.Bool(&v)(n); err != nil || v {
		return err
	}
	return n.Errorf("this is an event, so the only value is true")
}

func isWord(n yamlfile.Node, word string) bool {
	if n.IsList() || n.IsMapping() {
		return false
	}
	text, err := n.Scalar()
	return err == nil && strings.EqualFold(text, word)
}

func among[T fmt.Stringer](values ...T) decoderFor[T] {
	return func(dst *T) yamlfile.Decoder { return yamlfile.Enum(dst, values...) }
}

var sideOrNone = among(abi.Left, abi.Right, abi.NoSide)

// word is the spelling of a value whose type has none of its own.
type word[T any] struct {
	text  string
	value T
}

func (w word[T]) String() string { return w.text }

func choice[T any](dst *T, words ...word[T]) yamlfile.Decoder {
	return yamlfile.Value(dst, func(s string) (T, error) {
		w, err := yamlfile.ParseEnum(s, words...)
		return w.value, err
	})
}

func optional[T comparable](dst *Optional[T], value decoderFor[T]) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		dst.Set = true
		return value(&dst.Value)(n)
	}
}

// oneOrMore decodes a list, or a single value as a list of one.
func oneOrMore[T any](dst *[]T, value decoderFor[T]) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		if n.IsList() || n.IsMapping() || n.IsNull() {
			return yamlfile.List(dst, value)(n)
		}
		*dst = make([]T, 1)
		return value(&(*dst)[0])(n)
	}
}

func perMachine[T comparable](p parser, dst *PerMachine[T], value decoderFor[T]) yamlfile.Decoder {
	return machines(p, dst, func(o *Optional[T]) yamlfile.Decoder { return optional(o, value) })
}

func perMachineOrAny[T comparable](p parser, dst *PerMachine[T], value decoderFor[T]) yamlfile.Decoder {
	return machines(p, dst, func(o *Optional[T]) yamlfile.Decoder {
		return func(n yamlfile.Node) error {
			if isWord(n, "any") {
				return nil
			}
			return optional(o, value)(n)
		}
	})
}

// machines decodes a list with a value for each machine, a mapping from machine
// numbers to values, or one value for all.
func machines[T comparable](p parser, dst *PerMachine[T], entry decoderFor[Optional[T]]) yamlfile.Decoder {
	return func(n yamlfile.Node) error {
		*dst = PerMachine[T]{}
		count := int(p.point.Machines)
		switch {
		case n.IsMapping():
			return numbered(n, dst[:count], entry)
		case n.IsList():
			var list []Optional[T]
			if err := yamlfile.List(&list, entry)(n); err != nil {
				return err
			}
			if len(list) != count {
				return n.Errorf("expected one value for each machine, which is %d, but found %d", count, len(list))
			}
			copy(dst[:], list)
			return nil
		default:
			err := entry(&dst[0])(n)
			for i := range count {
				dst[i] = dst[0]
			}
			return err
		}
	}
}

func numbered[T comparable](n yamlfile.Node, dst []Optional[T], entry decoderFor[Optional[T]]) error {
	var named [abi.MaxMachines]bool
	return n.Pairs(func(name string, key, value yamlfile.Node) error {
		number, err := strconv.Atoi(name)
		switch {
		case err != nil || number < 1 || number > len(dst):
			return key.Errorf("there is no machine %q; machines count from 1, and this point has %d", name, len(dst))
		case named[number-1]:
			return key.Errorf("machine %d is named twice", number)
		}
		named[number-1] = true
		return entry(&dst[number-1])(value)
	})
}

// Detection returns the input by which a machine of the point shows a position.
// A 4-wire machine has several for some; these mean the same in every detection table.
func Detection(point *abi.Config, position abi.Position) abi.Detection {
	if point.Interface == abi.Non4Wire {
		return abi.Detection(position)
	}
	switch position {
	case abi.PositionLeft:
		return abi.PatternLeft
	case abi.PositionRight:
		return abi.PatternRight
	case abi.UnintendedPosition:
		return 0b1001
	default:
		return 0b0000
	}
}

func (p parser) detection(dst *abi.Detection) yamlfile.Decoder {
	return yamlfile.Value(dst, func(s string) (abi.Detection, error) {
		position, err := yamlfile.ParseEnum(s, positions...)
		if err == nil {
			return Detection(p.point, position), nil
		}
		pattern, patternErr := strconv.ParseUint(s, 2, 4)
		isPattern, fourWire := patternErr == nil && len(s) == 4, p.point.Interface == abi.FourWire
		switch {
		case isPattern && fourWire:
			return abi.Detection(pattern), nil
		case isPattern:
			return 0, fmt.Errorf("%q is a 4-wire pattern, but the interface of this point is non-4-wire", s)
		case fourWire:
			return 0, fmt.Errorf("%q is not a pattern of four digits 0 or 1, such as 0101", s)
		default:
			return 0, err
		}
	})
}
