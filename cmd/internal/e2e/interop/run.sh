#!/bin/sh
# Runs node-opcua against a built pointd, and installs what that needs.
#   run.sh        the interoperability tests
#   run.sh bench  a 4 MiB preload, beside node-opcua's FileType server
set -eu
cd "$(dirname "$0")"

case "${1:-test}" in
test | bench) ;;
*) echo "usage: $0 [test|bench]" >&2 && exit 2 ;;
esac

if ! command -v npm >/dev/null; then
	if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
		echo "$0: install Node.js 20 or later, with npm" >&2
		exit 2
	fi
	apt-get update -qq
	apt-get install -y -qq --no-install-recommends nodejs npm
fi

# install installs a folder's packages, unless they are those of its lock file already.
install() (
	cd "$1"
	if ! cmp -s package-lock.json node_modules/.installed; then
		npm ci
		cp package-lock.json node_modules/.installed
	fi
)

BIN=$(mktemp -d)
export BIN
trap 'rm -r "$BIN"' EXIT
install .
CGO_ENABLED=0 go build -trimpath -o "$BIN/" ../../../pointd ../../../pointctl

if [ "${1:-test}" = bench ]; then
	install baseline
	node bench.js
else
	node_modules/.bin/tsc
	node_modules/.bin/tsc -p ../../watch/web
	node --test --test-concurrency=1 ./*.test.js
fi
