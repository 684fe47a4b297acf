#!/usr/bin/env bash
# Builds a release in dist/. VERSION names it, and defaults to what git describes.
# TARGETS narrows it, as in TARGETS=linux-arm64.
set -euo pipefail
cd "$(dirname "$0")/../../.."

go=${GO:-go}
nfpm_version=v2.45.2
nfpm=$PWD/.cache/nfpm-$nfpm_version/nfpm
targets=${TARGETS:-linux-amd64 linux-arm64 linux-armv7 darwin-amd64 darwin-arm64 windows-amd64}

fail() {
	echo "dist: $*" >&2
	exit 2
}

# Without a tag, the number of commits makes each package newer than the one before.
describe() {
	git describe --tags --match 'v[0-9]*' --dirty 2>/dev/null ||
		{ git rev-parse --verify -q HEAD >/dev/null 2>&1 && echo "0.0.0-$(git rev-list --count HEAD)-g$(git describe --always --exclude '*' --dirty)"; } ||
		fail "this is no git checkout; name the release, as in VERSION=1.0.0"
}

version=${VERSION:-$(describe)}
version=${version#v}
[[ $version =~ ^[0-9]+\.[0-9]+\.[0-9]+([-+][0-9A-Za-z.+-]+)?$ ]] || fail "VERSION \"$version\" is not like 1.0.0 or 1.0.0-rc.1"
for target in $targets; do
	[[ $target =~ ^(linux-armv7|(linux|darwin|windows)-(amd64|arm64))$ ]] || fail "unknown target \"$target\""
done

# dpkg sorts 1.0.0~rc.1 before 1.0.0, and 1.0.0+3.gabc, three commits later, after it.
DEB_VERSION=$(sed -E 's/-([0-9]+-g[0-9a-f]+)/+\1/; s/^([0-9.]+)-/\1~/; s/-/./g' <<<"$version")
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export DEB_VERSION SOURCE_DATE_EPOCH CGO_ENABLED=0

[ -x "$nfpm" ] || GOBIN=$(dirname "$nfpm") "$go" install "github.com/goreleaser/nfpm/v2/cmd/nfpm@$nfpm_version"

work=$(mktemp -d .cache/dist.XXXXXX)
trap 'rm -rf "$work"' EXIT
mkdir "$work/dist" "$work/completions"

"$go" build -trimpath -o "$work/" ./cmd/pointctl
for shell in bash zsh fish; do
	"$work/pointctl" completion "$shell" >"$work/completions/$shell"
done
"$work/pointctl" reference cmd/pointd/usage.txt --man "$work/man"
gzip -9n "$work"/man/*

for target in $targets; do
	echo "Building $version for $target"
	os=${target%-*} arch=${target#*-}
	commands=(./cmd/pointctl)
	[ "$os" != linux ] || commands+=(./cmd/pointd)
	GOOS=$os GOARCH=${arch%v7} GOARM=7 "$go" build -trimpath -o "$work/$target/" \
		-ldflags "-s -w -X example.org/pointhost/host/version.stamp=v$version" "${commands[@]}"
	for binary in "$work/$target"/*; do
		name=$(basename "$binary")
		stem=${name%.exe}
		cp "$binary" "$work/dist/$stem-$version-$target${name#"$stem"}"
	done
	if [ "$os" = linux ]; then
		deb_arch=${arch/armv7/armhf}
		DEB_ARCH=$deb_arch BINARIES=$work/$target COMPLETIONS=$work/completions MAN=$work/man "$nfpm" package \
			--config cmd/pointd/packaging/nfpm.yaml --target "$work/dist/pointhost_${DEB_VERSION}_$deb_arch.deb" >/dev/null
	fi
done

checksum=(sha256sum)
command -v sha256sum >/dev/null || checksum=(shasum -a 256)
(cd "$work/dist" && "${checksum[@]}" -- *) >"$work/SHA256SUMS"
mv "$work/SHA256SUMS" "$work/dist"
rm -rf dist
mv "$work/dist" dist
ls -1 dist
