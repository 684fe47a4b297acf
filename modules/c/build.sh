#!/bin/sh
# Builds ../built/c.wasm. With --check, only says whether it matches its source.
#
# The shipped file comes from clang and lld 14 (Debian 12). Another version gives a
# module that is as good, but not the same bytes. Set CLANG to choose the compiler.
set -eu
cd "$(dirname "$0")"

case "${1-}" in
'' | --check) ;;
*) echo "usage: $0 [--check]" >&2; exit 2 ;;
esac

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Compiling and linking are separate, because clang would run wasm-opt on the
# result of an optimising link wherever it finds one.
clang=${CLANG:-clang}
for source in point observe control report; do
	"$clang" --target=wasm32 -std=c11 -O2 -flto -ffreestanding -fno-strict-aliasing \
		-Wall -Wextra -Wpedantic -Werror -I ../../abi/c -c "$source.c" -o "$work/$source.o"
done
"$clang" --target=wasm32 -nostdlib -Wl,--no-entry,--strip-all,--stack-first \
	-Wl,-z,stack-size=8192 -Wl,--initial-memory=65536,--max-memory=65536 \
	"$work/point.o" "$work/observe.o" "$work/control.o" "$work/report.o" -o "$work/logic.wasm"

if [ $# -eq 0 ]; then
	cat "$work/logic.wasm" >../built/c.wasm
elif ! cmp -s "$work/logic.wasm" ../built/c.wasm; then
	echo "modules/built/c.wasm does not match its source: run modules/c/build.sh with clang 14" >&2
	exit 1
fi
