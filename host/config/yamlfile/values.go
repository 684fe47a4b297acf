package yamlfile

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// Value returns a decoder that parses a single value into dst.
func Value[T any](dst *T, parse func(string) (T, error)) Decoder {
	return func(n Node) error {
		text, err := n.Scalar()
		if err != nil {
			return err
		}
		v, err := parse(text)
		if err == nil {
			*dst = v
		}
		return n.Wrap(err)
	}
}

// List returns a decoder that replaces dst with a list, each entry decoded by entry.
func List[T any](dst *[]T, entry func(*T) Decoder) Decoder {
	return func(n Node) error {
		*dst = nil
		return n.Each(func(n Node) error {
			var v T
			err := entry(&v)(n)
			*dst = append(*dst, v)
			return err
		})
	}
}

// String decodes text.
func String(dst *string) Decoder {
	return Value(dst, func(s string) (string, error) { return s, nil })
}

// Path decodes a file name, and resolves a relative one against the folder of the YAML file.
func Path(dst *string) Decoder {
	return func(n Node) error {
		return Value(dst, func(s string) (string, error) {
			if s == "" {
				return "", errors.New("the file name is empty")
			}
			if s = filepath.FromSlash(s); filepath.IsAbs(s) {
				return s, nil
			}
			return filepath.Join(filepath.Dir(n.file), s), nil
		})(n)
	}
}

// Paths decodes a list of file names as [Path] does, or one by itself.
func Paths(dst *[]string) Decoder {
	return func(n Node) error {
		if n.IsList() || n.IsNull() {
			return List(dst, Path)(n)
		}
		*dst = make([]string, 1)
		return Path(&(*dst)[0])(n)
	}
}

// Bool decodes true, yes or on, and false, no or off, in any letter case.
func Bool(dst *bool) Decoder {
	return Value(dst, func(s string) (bool, error) {
		switch strings.ToLower(s) {
		case "true", "yes", "on":
			return true, nil
		case "false", "no", "off":
			return false, nil
		default:
			return false, fmt.Errorf("%q is neither true nor false", s)
		}
	})
}

// Integer is a type that [Int] can decode.
type Integer interface {
	~int | ~int64 | ~uint8 | ~uint16 | ~uint32
}

// Int decodes a decimal number, or a hexadecimal one after 0x. Leading zeros do not make it octal.
func Int[T Integer](dst *T, least, most T) Decoder {
	return Value(dst, func(s string) (T, error) {
		digits, base := strings.ToLower(s), 10
		if hex, ok := strings.CutPrefix(digits, "0x"); ok {
			digits, base = hex, 16
		}
		v, err := strconv.ParseInt(digits, base, 64)
		if err != nil || v < int64(least) || v > int64(most) {
			return 0, fmt.Errorf("%q is not a whole number from %d to %d", s, least, most)
		}
		return T(v), nil
	})
}

// Format decodes the version of a file format, and refuses any but the given one.
func Format(version int) Decoder {
	return func(n Node) error {
		text, err := n.Scalar()
		if err == nil && text != strconv.Itoa(version) {
			return n.Errorf("this release reads format %d, not %q", version, text)
		}
		return err
	}
}

// Enum decodes one of the values by its String, as [ParseEnum] does.
func Enum[T fmt.Stringer](dst *T, values ...T) Decoder {
	return Value(dst, func(s string) (T, error) { return ParseEnum(s, values...) })
}

// ParseEnum finds the value whose String is s, in any letter case and with spaces or underscores for hyphens.
func ParseEnum[T fmt.Stringer](s string, values ...T) (T, error) {
	names := make([]string, len(values))
	for i, v := range values {
		if names[i] = v.String(); fold(names[i]) == fold(s) {
			return v, nil
		}
	}
	var none T
	return none, fmt.Errorf("%q is not one of: %s", s, strings.Join(names, ", "))
}

func fold(s string) string {
	return strings.ReplaceAll(strings.Join(strings.Fields(strings.ToLower(s)), "-"), "_", "-")
}

// Range is the values that a duration may have. A Step of 0 allows any in between.
type Range struct{ Min, Max, Step time.Duration }

// Duration decodes a duration in a range, as [ParseDuration] does.
func Duration(dst *time.Duration, r Range) Decoder {
	return Value(dst, func(s string) (time.Duration, error) {
		d, err := ParseDuration(s)
		switch {
		case err != nil:
			return 0, err
		case d < r.Min || d > r.Max:
			return 0, fmt.Errorf("%q is outside the range of %v to %v", s, r.Min, r.Max)
		case r.Step != 0 && d%r.Step != 0:
			return 0, fmt.Errorf("%q is not a multiple of %v", s, r.Step)
		default:
			return d, nil
		}
	})
}

var (
	longUnit = regexp.MustCompile(`(milliseconds?|msecs?|seconds?|secs?|minutes?|mins?|hours?)`)
	bare     = regexp.MustCompile(`^[\d.]+$`)
	// In "1.500 ms" the point may group thousands; "1 500 ms" would be read as 1500.
	grouped = regexp.MustCompile(`,|\d\s+\d|^[1-9]\d{0,2}\.\d{3}\s*(ms|milli)`)
)

// ParseDuration reads durations such as 6s, 6 s, 6000MS, 1.5 seconds and 1m 30s.
func ParseDuration(s string) (time.Duration, error) {
	text := strings.ToLower(strings.Join(strings.Fields(s), " "))
	if grouped.MatchString(text) {
		return 0, fmt.Errorf("%q is ambiguous; write it like 1.5s or 1500ms, with no separators", s)
	}
	if bare.MatchString(text) && text != "0" {
		return 0, fmt.Errorf("%q has no unit; write %ss or %sms", s, text, text)
	}
	text = longUnit.ReplaceAllStringFunc(text, func(unit string) string {
		if strings.HasPrefix(unit, "ms") || strings.HasPrefix(unit, "milli") {
			return "ms"
		}
		return unit[:1]
	})
	d, err := time.ParseDuration(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		return 0, fmt.Errorf("%q is not a duration such as 6s or 500ms", s)
	}
	return d, nil
}
