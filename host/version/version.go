// Package version tells which release of pointhost a program is.
package version

import "runtime/debug"

// stamp is set by the linker in a release build.
var stamp string

// String returns the release, or "devel" for a build that has none.
func String() string {
	if stamp != "" {
		return stamp
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
