#!/usr/bin/env bash
# Boots Debian with systemd in 256 MB under QEMU, and there runs the TestBoard tests of
# cmd/internal/e2e/gpiovm on a freshly built Debian package. Needs Debian 12 on amd64.
set -euo pipefail
cd "$(dirname "$0")/../../.."
. hw/gpio/vmtest/lib.sh

need mmdebstrap e2fsprogs
cached debian

# dist.sh replaces dist/, which may hold a release, so it runs in a copy of the tree.
mkdir -p "$work/tree" .cache
tar -c --exclude=node_modules --anchored --exclude={bin,dist} -- * | tar -x -C "$work/tree"
ln -s "$PWD/.cache" "$work/tree"
VERSION=1.0.0 TARGETS=linux-amd64 "$work/tree/cmd/pointd/packaging/dist.sh" >/dev/null

# The test binary is also the first process. It copies this folder onto the disk, and starts systemd.
overlay=$work/root/overlay
install -D -m 644 -t "$overlay/opt/board" "$work"/tree/dist/*.deb docs/install.md
install -D -m 644 -t "$overlay/etc/systemd/system" "$here/board.service"
"$go" test -trimpath -ldflags=-s -c -o "$overlay/opt/board/test" ./cmd/internal/e2e/gpiovm
cp -r "$kernel/disk" "$work/root"

# With -icount the machine's clock counts a nanosecond for each instruction, however busy the
# host is. So the point keeps all its default times, and the unit its watchdog.
boot board 1500 "mitigations=off rdinit=/overlay/opt/board/test systemd.show_status=no systemd.unit=board.service POINTHOST_BOARD=1" \
	-m 256 -icount shift=0,sleep=on -drive "file=${debian//,/,,},format=raw,if=virtio,snapshot=on"
