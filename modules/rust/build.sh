#!/bin/sh
# Builds ../built/rust.wasm. With --check, only says whether it matches its source.
#
# The shipped file comes from Debian 12's rustc 1.63, with libstd-rust-dev-wasm32 and lld. Another
# version gives a module that is as good, but not the same bytes. Set RUSTC to choose the compiler.
set -eu
cd "$(dirname "$0")"

built=$(mktemp)
trap 'rm -f "$built"' EXIT
"${RUSTC:-/usr/bin/rustc}" --edition 2021 --target wasm32-unknown-unknown --crate-type cdylib --crate-name logic -D warnings \
	-C opt-level=s -C panic=abort -C lto -C strip=symbols -C link-arg=-zstack-size=8192 lib.rs -o "$built"

case "${1-}" in
'') cat "$built" >../built/rust.wasm ;;
--check) cmp -s "$built" ../built/rust.wasm || {
	echo "modules/built/rust.wasm does not match its source: run modules/rust/build.sh with rustc 1.63" >&2
	exit 1
} ;;
*) echo "usage: $0 [--check]" >&2 && exit 2 ;;
esac
