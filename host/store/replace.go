package store

import (
	"errors"
	"fmt"

	"example.org/pointhost/host/internal/disk"
)

// syncInterval bounds what one sync hands to the device, and with it the time
// that a write of the record can spend in the device's queue behind a package.
const syncInterval = 1 << 20

const draftSuffix = ".draft"

// errInDoubt says that a crash may leave either the old or the new file.
var errInDoubt = errors.New("the change is not durable")

// replace gives a file new contents, whole or not at all, and durably.
func replace(folder disk.Folder, name string, data []byte) error {
	return replaceAll(folder, data, name)
}

// replaceAll does so for several files. It renames none before all drafts are durable, so a full disk changes none.
func replaceAll(folder disk.Folder, data []byte, names ...string) (err error) {
	for i := 0; i < len(names) && err == nil; i++ {
		err = writeFile(folder, names[i]+draftSuffix, data)
	}
	for i := 0; i < len(names) && err == nil; i++ {
		if err = folder.Rename(names[i]+draftSuffix, names[i]); err != nil && i > 0 {
			err = fmt.Errorf("%w: %w", errInDoubt, err)
		}
	}
	if err != nil {
		for _, name := range names {
			_ = folder.Remove(name + draftSuffix) // frees a full disk at once; otherwise collect does
		}
		return err
	}
	if err := folder.Sync(); err != nil {
		return fmt.Errorf("%w: %w", errInDoubt, err)
	}
	return nil
}

func writeFile(folder disk.Folder, name string, data []byte) error {
	f, err := folder.Create(name)
	if err != nil {
		return err
	}
	for at := 0; at < len(data) && err == nil; at += syncInterval {
		if _, err = f.WriteAt(data[at:min(at+syncInterval, len(data))], int64(at)); err == nil {
			err = f.Sync()
		}
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	return err
}
