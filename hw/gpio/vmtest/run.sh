#!/usr/bin/env bash
# Boots Debian's kernel under QEMU, and runs pointd and the tests of cmd/internal/e2e/gpiovm
# on its simulated GPIO chips. Needs Debian 12 on amd64. Arguments go to the tests,
# as in -test.run=FourWire. The machine has no network card and no disk.
set -euo pipefail
cd "$(dirname "$0")/../../.."

go=${GO:-go}
here=hw/gpio/vmtest
cache=${XDG_CACHE_HOME:-$HOME/.cache}/pointhost

if [ "$(dpkg --print-architecture 2>/dev/null)" != amd64 ]; then
	echo "test-gpio: this needs Debian 12 on amd64" >&2
	exit 2
fi

apt_get() {
	local sudo=()
	[ "$(id -u)" -eq 0 ] || sudo=(sudo)
	"${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 -o Acquire::Retries=3 "$@"
}

missing=()
for package in qemu-system-x86 cpio xz-utils make gcc-12 libelf1; do
	dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
if [ ${#missing[@]} -gt 0 ]; then
	apt_get update
	apt_get install -y --no-install-recommends "${missing[@]}" >/dev/null
fi

# Any kernel that the recipe has built will do. Delete the folder to get a newer one.
kernel=$cache/gpio-kernel-$(sha256sum "$here/kernel.sh" | cut -c1-12)
if [ ! -d "$kernel" ]; then
	apt_get update
	"$here/kernel.sh" "$kernel"
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/root"
export CGO_ENABLED=0
"$go" build -trimpath -o "$work/root/" ./cmd/pointd ./cmd/pointctl
"$go" test -trimpath -c -o "$work/root/init" ./cmd/internal/e2e/gpiovm
POINTHOST_GPIO_WRITE_SITE=$work/root/site "$work/root/init"
cp "$kernel"/*.ko "$work/root"
(cd "$work/root" && find . | cpio --quiet -o -H newc -R 0:0) >"$work/initrd"

# QEMU exits with 0 after a kernel panic too, so only the printed verdict counts.
timeout --foreground 900 qemu-system-x86_64 -accel tcg -m 512 -nodefaults -nic none -display none \
	-serial stdio -no-reboot -kernel "$kernel/vmlinuz" -initrd "$work/initrd" \
	-append "console=ttyS0 quiet panic=-1 no_timer_check POINTHOST_GPIO_VM=1 -- -test.v -test.timeout=12m $*" \
	</dev/null | tr -d '\r' | tee "$work/log" || true

passed=$(grep -c '^--- PASS' "$work/log" || true)
failed=$(grep -c '^--- \(FAIL\|SKIP\)' "$work/log" || true)
if ! grep -qx 'VERDICT: PASS' "$work/log" || [ "$passed" -eq 0 ]; then
	failed=$((failed > 0 ? failed : 1))
fi
echo "gpio: $passed passed, $failed failed"
[ "$failed" -eq 0 ]
