package modules

import (
	"embed"
	"io/fs"
)

//go:embed c/*.c c/*.h rust/*.rs reference/logic/*.go
var sources embed.FS

// Sources returns the source of the three logics, in the folders c, rust and reference/logic.
func Sources() fs.FS { return sources }
