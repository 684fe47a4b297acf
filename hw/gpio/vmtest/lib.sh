# What run.sh and board.sh share. They source it in the top folder of the repository.
# shellcheck shell=bash

go=${GO:-go}
here=hw/gpio/vmtest
cache=${XDG_CACHE_HOME:-$HOME/.cache}/pointhost
export CGO_ENABLED=0

if [ "$(dpkg --print-architecture 2>/dev/null)" != amd64 ]; then
	echo "$0: this needs Debian 12 on amd64" >&2
	exit 2
fi

as_root() {
	if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

apt_get() {
	as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 -o Acquire::Retries=3 "$@"
}

# need installs those of the packages that are missing.
need() {
	local missing=() package
	for package in "$@"; do
		dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
	done
	if [ ${#missing[@]} -gt 0 ]; then
		apt_get update
		apt_get install -y --no-install-recommends "${missing[@]}" >/dev/null
	fi
}

# cached sets the variable $1 to the path of what the recipe $1.sh builds, and runs the recipe if nothing is there.
# Anything that it has once built will do. Delete that to get newer packages.
cached() {
	local path
	path=$cache/gpio-$1-$(sha256sum "$here/$1.sh" | cut -c1-12)
	if [ ! -e "$path" ]; then
		apt_get update
		"$here/$1.sh" "$path"
	fi
	printf -v "$1" %s "$path"
}

# boot NAME SECONDS ARGUMENTS [QEMU OPTION...] boots the kernel with the ARGUMENTS on the folder $work/root,
# shows the console, and counts the tests. The machine has no network card, and is ended after SECONDS.
boot() {
	local name=$1 seconds=$2 arguments=$3 passed failed
	shift 3
	cp "$kernel"/*.ko "$work/root"
	(cd "$work/root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initrd"

	# QEMU exits with 0 after a kernel panic too, so only the printed verdict counts.
	timeout --foreground "$seconds" qemu-system-x86_64 -accel tcg -nodefaults -nic none -display none \
		-serial stdio -no-reboot -kernel "$kernel/vmlinuz" -initrd "$work/initrd" \
		-append "console=ttyS0 quiet panic=-1 no_timer_check $arguments" "$@" \
		</dev/null | stdbuf -oL tr -d '\r' | tee "$work/log" || true

	passed=$(grep -c '^--- PASS' "$work/log" || true)
	failed=$(grep -c '^--- \(FAIL\|SKIP\)' "$work/log" || true)
	if ! grep -qx 'VERDICT: PASS' "$work/log" || [ "$passed" -eq 0 ]; then
		failed=$((failed > 0 ? failed : 1))
	fi
	grep -q '^VERDICT: ' "$work/log" || printf '\nThe machine died, or hung for %s s, before the tests had ended. Its console is above.\n' "$seconds"
	echo "$name: $passed passed, $failed failed"
	[ "$failed" -eq 0 ]
}

need qemu-system-x86 cpio xz-utils make gcc-12 libelf1
cached kernel

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/root"
