// Package memory finds out how much memory the process may still take, so that work which
// would not fit is refused before it starts. Running out of memory ends a Go program.
package memory

import "fmt"

// Limit names what bounds the memory of the process.
type Limit string

// The limits that Linux knows. Other systems know none.
const (
	Board   Limit = "the board's memory"
	Cgroup  Limit = "the cgroup's limit"
	Process Limit = "the process's limit"
)

// ShortageError says that a module was not loaded because it would not fit.
type ShortageError struct {
	// Need is the most that the load would take, and Free what there is, in bytes.
	Need, Free int64
	// Limit is the one that leaves the least.
	Limit Limit
}

const megabyte = 1_000_000

// Error rounds the need up and what is free down, so the two never look equal.
func (e *ShortageError) Error() string {
	return fmt.Sprintf("the module needs %d MB of memory to load, and %d MB are free (%s)",
		(e.Need+megabyte-1)/megabyte, e.Free/megabyte, e.Limit)
}
