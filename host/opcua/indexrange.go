package opcua

import (
	"reflect"
	"strconv"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// indexRange is one dimension of a NumericRange (OPC 10000-4, 7.27). Both ends belong to it.
type indexRange struct{ first, last uint64 }

// parseRanges returns nil if the text is no NumericRange, such as "2", "1:3" or "0:1,4:7".
func parseRanges(text string) (ranges []indexRange) {
	if len(text) > maxIndexRange {
		return nil
	}
	for dimension := range strings.SplitSeq(text, ",") {
		from, to, two := strings.Cut(dimension, ":")
		first, err := strconv.ParseUint(from, 10, 32)
		last := first
		if two && err == nil {
			last, err = strconv.ParseUint(to, 10, 32)
		}
		if err != nil || two && last <= first {
			return nil
		}
		ranges = append(ranges, indexRange{first, last})
	}
	return ranges
}

// within returns the part of the sample that a valid range selects.
func (s sample) within(text string) sample {
	if text == "" || s.status != ua.StatusOK {
		return s
	}
	part, ok := cut(reflect.ValueOf(s.value), parseRanges(text))
	if !ok {
		return sample{time: s.time, status: ua.StatusBadIndexRangeNoData}
	}
	return sample{time: s.time, value: part.Interface()}
}

// cut takes a string for an array of characters. In an array, a string that is too short for the range becomes empty.
func cut(v reflect.Value, ranges []indexRange) (part reflect.Value, ok bool) {
	if v.Kind() == reflect.String {
		if text := cutText(v.String(), ranges[0]); text != "" && len(ranges) == 1 {
			return reflect.ValueOf(text), true
		}
		return reflect.ValueOf(""), false
	}
	if v.Kind() != reflect.Slice || ranges[0].first >= uint64(v.Len()) {
		return v, false
	}
	part = v.Slice(int(ranges[0].first), int(min(ranges[0].last+1, uint64(v.Len()))))
	if len(ranges) == 1 {
		return part, true
	}
	texts, _ := part.Interface().([]string) // nothing else has a second dimension
	parts := make([]string, len(texts))
	for i := range texts {
		text, found := cut(reflect.ValueOf(texts[i]), ranges[1:])
		parts[i], ok = text.String(), ok || found
	}
	return reflect.ValueOf(parts), ok
}

// cutText counts characters, and makes no copy.
func cutText(text string, r indexRange) string {
	start, index := len(text), uint64(0)
	for offset := range text {
		if index == r.first {
			start = offset
		}
		if index > r.last {
			return text[start:offset]
		}
		index++
	}
	return text[start:]
}
