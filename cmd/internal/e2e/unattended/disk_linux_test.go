package unattended

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"example.org/pointhost/abi"
	"example.org/pointhost/cmd/internal/interlocking"
	"example.org/pointhost/cmd/internal/site/sitetest"
	"example.org/pointhost/signing"
)

// onOwnDisk moves the store to a file system of 2 MiB. The store's own tests simulate one, and need no rights.
func (v *veteran) onOwnDisk(t *testing.T) {
	t.Helper()
	whole := filepath.Join(t.TempDir(), "whole")
	check(t, os.Rename(v.store, whole))
	check(t, os.Mkdir(v.store, 0o700))
	if err := unix.Mount("tmpfs", v.store, "tmpfs", 0, "size=2m"); err != nil {
		t.Skip("cannot mount a tmpfs:", err)
	}
	t.Cleanup(func() { check(t, unix.Unmount(v.store, unix.MNT_DETACH)) })
	check(t, os.CopyFS(v.store, os.DirFS(whole)))
}

func (v *veteran) fillDisk(t *testing.T, name string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(v.store, name), make([]byte, 2<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
		t.Fatal("the disk is not full:", err)
	}
}

func TestFullDiskWarnsAndTakesUpdates(t *testing.T) {
	t.Parallel()
	v := newVeteran(t)
	v.onOwnDisk(t)
	check(t, os.Remove(filepath.Join(v.store, "index.json")))
	v.fillDisk(t, "foreign")
	v.restart(t)
	c := v.connect(t)
	v.awaitWarning(t, c, "is full", true)
	v.wantFloorAndRevocation(t, c)
	_, err := c.Rollback(v.ctx, mend, signing.Logic)
	check(t, err)
	v.fillDisk(t, "more")
	v.update(t, c, v.logic("5.0.0"))
}

func TestReadOnlyStoreServesWithAWarning(t *testing.T) {
	t.Parallel()
	v := newVeteran(t)
	v.onOwnDisk(t)
	check(t, os.Remove(filepath.Join(v.store, "lock")))
	check(t, unix.Mount("", v.store, "", unix.MS_REMOUNT|unix.MS_RDONLY, ""))
	v.restart(t)
	c := v.connect(t)
	v.awaitWarning(t, c, "read-only file system", true)
	v.wantFloorAndRevocation(t, c)
	wantError(t, c.Preload(v.ctx, v.logic("5.0.0")), "storage-failed")

	sitetest.Edit(t, v.Site, fmt.Sprint("max_operation_time: ", v.MaxOperation()), "max_operation_time: 8s") // for the interlocking's CSS
	x := sitetest.Interlocking(t, v.Site, interlocking.Options{})
	check(t, x.WaitEstablished(v.ctx))
	check(t, x.Throw(v.ctx, abi.Left))

	check(t, unix.Mount("", v.store, "", unix.MS_REMOUNT, ""))
	check(t, x.Release())
	v.update(t, c, v.logic("5.0.0"))
}
