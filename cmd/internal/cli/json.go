package cli

import (
	"encoding/json"
	"io"
	"slices"
)

// JSON prints a report for --json. A report that does not state its "format" gets
// format 1 as its first field. In a report that is a list, each entry does.
func JSON[T any](w io.Writer, report T) error {
	data, err := json.Marshal(report)
	if err != nil {
		return err
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	var list []json.RawMessage
	if json.Unmarshal(data, &list) != nil {
		return encoder.Encode(withFormat(data))
	}
	for i, entry := range list {
		list[i] = withFormat(entry)
	}
	return encoder.Encode(list)
}

// withFormat takes compact JSON, and changes only an object.
func withFormat(value json.RawMessage) json.RawMessage {
	var fields map[string]json.RawMessage
	switch {
	case json.Unmarshal(value, &fields) != nil || fields == nil || fields["format"] != nil:
		return value
	case len(fields) == 0:
		return json.RawMessage(`{"format":1}`)
	default:
		return slices.Concat(json.RawMessage(`{"format":1,`), value[1:])
	}
}
