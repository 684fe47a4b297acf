// Package yamlfile reads the YAML files that people write: configurations,
// scenarios and inventories. It is strict about meaning, lenient about spelling,
// and names the file and line in every error.
package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"go.yaml.in/yaml/v3"

	"example.org/pointhost/host/internal/bounded"
)

// The limits of one file. Values are counted with aliases expanded.
const (
	MaxSize   = 1 << 20
	MaxDepth  = 16
	MaxValues = 200_000
)

// Error is a fault in a file. Line is 0 where it concerns the file as a whole.
type Error struct {
	File string
	Line int
	Err  error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s:%d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Load returns the bytes of a file, or an error if it has more than limit.
func Load(path string, limit int64) ([]byte, error) {
	data, err := bounded.ReadFile(path, limit)
	if err == nil && int64(len(data)) > limit {
		err = tooLarge(limit)
	}
	if err != nil {
		return nil, &Error{File: path, Err: err}
	}
	return data, nil
}

func tooLarge(limit int64) error {
	if limit%(1<<20) == 0 {
		return fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	return fmt.Errorf("the file is larger than the limit of %d KiB", limit>>10)
}

// Read loads and parses a file that holds one document.
func Read(path string) (Node, error) {
	data, err := Load(path, MaxSize)
	if err != nil {
		return Node{}, err
	}
	return Parse(path, data)
}

// Parse parses one document. The name is used in errors and to resolve relative paths.
func Parse(name string, data []byte) (Node, error) {
	docs, err := ParseAll(name, data)
	if err != nil {
		return Node{}, err
	}
	if len(docs) > 1 {
		return Node{}, docs[1].Errorf("a second document starts here, but the file may hold only one")
	}
	return docs[0], nil
}

// ParseAll parses one or more documents, and passes over empty ones.
func ParseAll(name string, data []byte) ([]Node, error) {
	if len(data) > MaxSize {
		return nil, &Error{File: name, Err: tooLarge(MaxSize)}
	}
	text, err := Text(name, data)
	if err != nil {
		return nil, err
	}
	var docs []Node
	budget := MaxValues
	for decoder := yaml.NewDecoder(bytes.NewReader(text)); ; {
		var doc yaml.Node
		if err := decoder.Decode(&doc); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(name, text, err)
		}
		root := Node{file: name, yaml: doc.Content[0]}
		if err := root.checkLimits(1, &budget); err != nil {
			return nil, err
		}
		if !root.IsNull() {
			docs = append(docs, root)
		}
	}
	if len(docs) == 0 {
		return nil, &Error{File: name, Err: errors.New("the file is empty")}
	}
	return docs, nil
}

var syntaxPrefix = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

// pasted lists what editors and web pages leave in a file, and the parser cannot name.
var pasted = []struct {
	pattern *regexp.Regexp
	cause   string
}{
	{regexp.MustCompile(`(?m)^ *\t[ \t]*[^\s#]`), "the line is indented with a tab; YAML needs spaces"},
	{regexp.MustCompile(`(?m)^(?: *|[ -]*\w+:| *-)\x{A0}`), "the line has a no-break space where YAML needs a plain one"},
	{regexp.MustCompile("(?m)^```"), "the line is a Markdown fence, not YAML; remove it"},
}

func syntaxError(name string, text []byte, err error) error {
	for _, p := range pasted {
		if at := p.pattern.FindIndex(text); at != nil {
			return &Error{name, lineAt(text, at[0]), errors.New(p.cause)}
		}
	}
	message, line := err.Error(), 0
	if m := syntaxPrefix.FindStringSubmatch(message); m != nil {
		line, _ = strconv.Atoi(m[1]) // stays 0 where the parser gives no line
		message = message[len(m[0]):]
	}
	return &Error{name, line, fmt.Errorf("not valid YAML: %s", message)}
}

// checkLimits also ends an alias that contains itself, as too deep.
func (n Node) checkLimits(depth int, budget *int) error {
	if depth > MaxDepth {
		return n.Errorf("nested more deeply than the limit of %d levels", MaxDepth)
	}
	if *budget--; *budget < 0 {
		return n.Errorf("more values than the limit of %d", MaxValues)
	}
	for _, child := range n.yaml.Content {
		if err := n.child("", child).checkLimits(depth+1, budget); err != nil {
			return err
		}
	}
	return nil
}
