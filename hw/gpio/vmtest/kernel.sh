#!/usr/bin/env bash
# Fills the folder $1 with Debian's present kernel (vmlinuz) and the three modules
# that give it simulated GPIO chips. Debian does not ship gpio-sim, so it is built
# here from Debian's own kernel source, which is GPL and stays out of this tree.
# The modules in $1/disk, loaded in the order of their names, mount ext4 from a virtio disk.
set -euo pipefail

out=$(realpath -m "${1:?usage: kernel.sh FOLDER}")
mkdir -p "$(dirname "$out")"
work=$(mktemp -d) # not beside $out: the kernel's build takes no spaces in a path
trap 'rm -rf "$work"' EXIT
cd "$work"

field() { apt-cache show --no-all-versions "$1" | sed -n "s/^$2: //p"; }

# The names follow from what linux-image-amd64 points to. A mirror drops a kernel
# as soon as it has a newer one, so the package lists must be fresh.
image=$(field linux-image-amd64 Depends | grep -o 'linux-image-[0-9][^ ,]*')
version=$(field "$image" Version)
release=${image#linux-image-}
series=$(cut -d. -f1,2 <<<"$release")
echo "Fetching Linux $release ($version), about 225 MB"
apt-get -qq -o Acquire::Retries=3 -o APT::Sandbox::User="$(id -un)" download \
	"$image=$version" "linux-headers-$release=$version" "linux-headers-${release%-amd64}-common=$version" \
	"linux-kbuild-$series=$version" "linux-source-$series=$version"

disk=(virtio_ring virtio virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci virtio_blk crc16 crc32c_generic mbcache jbd2 ext4)
wanted=('./boot/vmlinuz-*')
for module in configfs "${disk[@]}"; do
	wanted+=("*/$module.ko*")
done

for deb in ./*.deb; do
	case $deb in
		./linux-image-*) dpkg-deb --fsys-tarfile "$deb" | tar -x --wildcards "${wanted[@]}" ;;
		*) dpkg-deb -x "$deb" . ;;
	esac
done

mkdir modules result result/disk
tar -xf usr/src/linux-source-*.tar.xz -C modules --wildcards --transform 's,.*/,,' \
	'*/drivers/gpio/gpio-sim.c' '*/drivers/gpio/gpiolib.h' '*/kernel/irq/irq_sim.c'

# irq_sim is written to be built in. As a module it needs a licence, and may call
# only what the kernel exports, which irq_to_desc is not.
sed -i 's/handle_simple_irq(irq_to_desc(\(.*\)));/dispatch_or_lose(\1);/' modules/irq_sim.c

# Two module parameters let the tests lose that many interrupts, and have the chip "motor"
# drop that many writes with no error, as the driver of an I2C expander does.
sed -i '1i static void dispatch_or_lose(unsigned int irq);' modules/irq_sim.c
cat >>modules/irq_sim.c <<'END'
#include <linux/module.h>
MODULE_LICENSE("GPL");
static int lose;
module_param(lose, int, 0644);
static void dispatch_or_lose(unsigned int irq)
{
	if (lose > 0)
		lose--;
	else
		generic_handle_irq(irq);
}
END
sed -i -e '1i struct gpio_chip; static void set_or_refuse(struct gpio_chip *, unsigned int, int);' \
	-e 's/gc->set = gpio_sim_set;/gc->set = set_or_refuse;/' -e 's/gc->set_multiple = \(.*\);/(void)\1;/' modules/gpio-sim.c
cat >>modules/gpio-sim.c <<'END'
static int refuse;
module_param(refuse, int, 0644);
static void set_or_refuse(struct gpio_chip *gc, unsigned int offset, int value)
{
	if (refuse > 0 && !strcmp(gc->label, "motor"))
		refuse--;
	else
		gpio_sim_set(gc, offset, value);
}
END
echo 'obj-m := irq_sim.o gpio-sim.o' >modules/Kbuild

headers=$work/usr/src/linux-headers-$release
sed -i "s, /usr/src/, $work/usr/src/," "$headers/Makefile"
if ! MAKEFLAGS='' make -C "$headers" M="$work/modules" modules >make.log 2>&1; then
	cat make.log >&2
	echo "kernel.sh: gpio-sim does not build for Linux $release" >&2
	exit 1
fi

find . -name '*.ko.xz' -exec unxz {} +
find . -name 'configfs.ko' -not -path './result/*' -exec cp {} result \;
for i in "${!disk[@]}"; do
	find . -name "${disk[i]}.ko" -exec cp {} "result/disk/$((10 + i))-${disk[i]}.ko" \;
done
cp modules/irq_sim.ko modules/gpio-sim.ko result
cp "boot/vmlinuz-$release" result/vmlinuz
mv -T result "$out.$$"
mv -T "$out.$$" "$out"
