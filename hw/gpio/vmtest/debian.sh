#!/usr/bin/env bash
# Writes the file $1: an ext4 disk with a small Debian 12 that has systemd, udev, and the
# user "admin" with sudo. It has no kernel, and nothing of this project.
set -euo pipefail
[ "$(id -u)" -eq 0 ] || exec sudo "$0" "$@"

out=$(realpath -m "${1:?usage: debian.sh FILE}")
work=$(mktemp -d)
trap 'rm -rf --one-file-system "$work" "$out.$$"' EXIT
chmod 755 "$work" # apt fetches as a user of its own
root=$work/root

echo "Fetching Debian 12"
# shellcheck disable=SC2016 # apt fills in the fields
apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) main' 'Origin: Debian' 'Component: main' | sort -u >"$work/sources.list"
apt-config dump | grep -E '^Acquire::https?::Proxy' >"$work/apt.conf" || true
if ! mmdebstrap --variant=apt --include=systemd-sysv,udev,dbus,sudo --aptopt="$work/apt.conf" --aptopt='Acquire::Retries "3"' \
	bookworm "$root" "$work/sources.list" >"$work/log" 2>&1; then
	cat "$work/log" >&2
	exit 1
fi

# Nothing in it knows of another host.
rm -f "$root"/etc/apt/{sources.list,sources.list.d/*,apt.conf.d/99mmdebstrap} "$root/etc/resolv.conf"
echo board >"$root/etc/hostname"
echo '127.0.0.1 localhost board' >"$root/etc/hosts"

chroot "$root" useradd --create-home admin
echo 'admin ALL=(ALL) NOPASSWD: ALL' >"$root/etc/sudoers.d/admin"
# A login prompt would take the console from the tests, and the timers would compete with them.
chroot "$root" systemctl --quiet mask getty.target timers.target

mke2fs -q -t ext4 -E lazy_itable_init=0 -d "$root" "$out.$$" 1G >/dev/null
chmod 644 "$out.$$"
mv -T "$out.$$" "$out"
