package signing

import (
	"errors"
	"fmt"
)

// Reason names why a package or an update was refused. The names are stable:
// they are shown over SMI and written to the audit log.
type Reason uint8

// The reasons. docs/packages.md lists them.
const (
	NoReason Reason = iota
	TooLarge
	Malformed
	Cut
	DuplicateMember
	PathEscape
	UnexpectedMember
	NewerFormat
	Unsigned
	Altered
	WrongKey
	TooFewSignatures
	KeyReused
	Revoked
	WrongItem
	WrongTarget
	WrongABI
	Downgrade
	VersionReused
	BadPayload
	Misfit
	SelfTestFailed
	Lockout
	StrandsActive
	RollbackForbidden
	NoPrevious
	NotPreloaded
	Damaged
	StorageFailed
)

var reasonNames = [...]string{
	NoReason:          "none",
	TooLarge:          "too-large",
	Malformed:         "malformed",
	Cut:               "cut",
	DuplicateMember:   "duplicate-member",
	PathEscape:        "path-escape",
	UnexpectedMember:  "unexpected-member",
	NewerFormat:       "newer-format",
	Unsigned:          "unsigned",
	Altered:           "altered",
	WrongKey:          "wrong-key",
	TooFewSignatures:  "too-few-signatures",
	KeyReused:         "one-key-two-roles",
	Revoked:           "revoked",
	WrongItem:         "wrong-item",
	WrongTarget:       "wrong-target",
	WrongABI:          "wrong-abi",
	Downgrade:         "downgrade",
	VersionReused:     "version-reused",
	BadPayload:        "bad-payload",
	Misfit:            "misfit",
	SelfTestFailed:    "self-test-failed",
	Lockout:           "lockout",
	StrandsActive:     "strands-active",
	RollbackForbidden: "rollback-forbidden",
	NoPrevious:        "no-previous",
	NotPreloaded:      "not-preloaded",
	Damaged:           "damaged",
	StorageFailed:     "storage-failed",
}

func (r Reason) String() string {
	if int(r) >= len(reasonNames) {
		return fmt.Sprintf("invalid(%d)", uint8(r))
	}
	return reasonNames[r]
}

// MarshalText returns the name of the reason.
func (r Reason) MarshalText() ([]byte, error) { return []byte(r.String()), nil }

// Errorf returns a [*RefusalError] with this reason.
func (r Reason) Errorf(format string, args ...any) error {
	return &RefusalError{r, fmt.Errorf(format, args...)}
}

// RefusalError is a refusal. Its text is "reason: cause".
type RefusalError struct {
	Reason Reason
	Cause  error
}

func (e *RefusalError) Error() string { return e.Reason.String() + ": " + e.Cause.Error() }

func (e *RefusalError) Unwrap() error { return e.Cause }

// ReasonOf returns the reason of the outermost refusal in err, or NoReason.
func ReasonOf(err error) Reason {
	if refusal, ok := errors.AsType[*RefusalError](err); ok {
		return refusal.Reason
	}
	return NoReason
}
