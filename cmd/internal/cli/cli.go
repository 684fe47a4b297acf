// Package cli holds what all pointctl commands share: exit codes and safe output.
package cli

import (
	"errors"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The exit codes.
const (
	ExitHeld   = 0
	ExitFailed = 1
	ExitUsage  = 2
)

// ErrReported ends a command with ExitFailed after it has printed its own verdict.
var ErrReported = errors.New("failed")

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// BadInput marks an error as bad usage or unreadable input. It returns nil for nil.
func BadInput(err error) error {
	if err == nil {
		return nil
	}
	return inputError{err}
}

// ExitCode returns the exit code for the result of a command.
func ExitCode(err error) int {
	if err == nil {
		return ExitHeld
	}
	if errors.As(err, new(inputError)) {
		return ExitUsage
	}
	return ExitFailed
}

// Text makes text from a file or a peer safe for one line of a terminal: control
// and direction characters and invalid bytes are shown as escapes.
func Text(s string) string {
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		if strconv.IsGraphic(r) && (r != utf8.RuneError || size > 1) {
			b.WriteString(s[:size])
		} else {
			b.WriteString(strings.Trim(strconv.QuoteToASCII(s[:size]), `"`))
		}
		s = s[size:]
	}
	return b.String()
}
