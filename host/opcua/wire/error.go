// Package wire is the part of OPC UA that server and client share: UA-TCP framing,
// the secure channel (OPC 10000-6) and a decoder with bounded time and memory.
package wire

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gopcua/opcua/ua"
)

// Error is a status code with a reason for people. It matches its code in [errors.Is].
type Error struct {
	Status ua.StatusCode
	Reason string
	Remote bool // the peer sent it
}

// Errorf returns an [*Error].
func Errorf(status ua.StatusCode, format string, args ...any) error {
	return &Error{Status: status, Reason: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.Reason == "" {
		return StatusName(e.Status)
	}
	return fmt.Sprintf("%s (%s)", e.Reason, StatusName(e.Status))
}

func (e *Error) Unwrap() error { return e.Status }

// Describe returns the status and the reason of any error. One that has no status gets BadUnexpectedError.
func Describe(err error) (ua.StatusCode, string) {
	if e, ok := errors.AsType[*Error](err); ok {
		return e.Status, e.Reason
	}
	if status, ok := errors.AsType[ua.StatusCode](err); ok {
		return status, strings.TrimRight(strings.TrimSuffix(err.Error(), status.Error()), ": ")
	}
	return ua.StatusBadUnexpectedError, err.Error()
}

// StatusName returns the standard's name of a code, such as BadTimeout.
func StatusName(status ua.StatusCode) string {
	if known, ok := ua.StatusCodes[status&^0xffff]; ok {
		return strings.TrimPrefix(known.Name, "Status")
	}
	return fmt.Sprintf("0x%08X", uint32(status))
}

// IsBad reports whether a code has the severity Bad.
func IsBad(status ua.StatusCode) bool { return status&ua.StatusBad != 0 }

// Overflow is the bits in a value's status which say that changes next to it were dropped.
const Overflow ua.StatusCode = 0x0480 //nolint:errname // a flag, not an error
