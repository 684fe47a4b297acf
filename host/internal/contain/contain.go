// Package contain turns a panic into an error, in work that must not end its process at once.
package contain

import (
	"fmt"
	"log/slog"
	"runtime/debug"
)

// Panic runs work. If that panics, it logs the stack, unless log is nil, and returns the panic as an error.
func Panic(log *slog.Logger, what string, work func()) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			if err = fmt.Errorf("%s has crashed: %v", what, fault); log != nil {
				log.Error(what+" has crashed", "fault", fault, "stack", string(debug.Stack()))
			}
		}
	}()
	work()
	return nil
}
