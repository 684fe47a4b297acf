package disk

import (
	"os"

	"golang.org/x/sys/unix"
)

// hasName does not ask for the file's times. Once they have been read, Linux gives the next
// write a new time however soon it comes, which changes the inode and makes its sync slower.
func hasName(f *os.File) bool {
	var named, own unix.Statx_t
	if unix.Statx(int(f.Fd()), "", unix.AT_EMPTY_PATH, unix.STATX_INO, &own) != nil {
		return hasNameByStat(f) // an old kernel
	}
	err := unix.Statx(unix.AT_FDCWD, f.Name(), 0, unix.STATX_INO, &named)
	return err == nil && named.Ino == own.Ino && named.Dev_major == own.Dev_major && named.Dev_minor == own.Dev_minor
}
