//go:build !linux

package confine

import "errors"

// Self fails, since only Linux has the means.
func Self(Rights) error { return errors.New("only Linux can confine a process") }
