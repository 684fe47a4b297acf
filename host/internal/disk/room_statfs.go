//go:build linux || darwin

package disk

import "golang.org/x/sys/unix"

// Room implements [Folder].
func (d OS) Room() (free int64, err error) {
	var stat unix.Statfs_t
	if err = unix.Access(string(d), unix.W_OK); err == nil {
		err = unix.Statfs(string(d), &stat)
	}
	if stat.Files > 0 && stat.Ffree == 0 {
		return 0, err
	}
	return int64(stat.Bavail) * int64(stat.Bsize), err //nolint:unconvert // the types differ between systems
}
