#!/usr/bin/env bash
# Times a step of both modules and of the Extism plugin. A shared machine changes its speed from
# second to second, so they take turns, and each ratio is the median of those within a round.
# Each runs in a process of its own, since Extism's time depends on the size of the heap.
set -euo pipefail
cd "$(dirname "$0")"
GO=${GO:-go}
rounds=15

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$GO" test -c -o "$work/extism" .
(cd .. && "$GO" test -c -o "$work/sandbox" .)

# microseconds prints the time of the one benchmark that matches.
microseconds() {
	"$work/$1" -test.run '^$' -test.bench "$2" -test.benchtime 0.3s |
		awk '$4 == "ns/op" { print $3 / 1000; found = 1 } END { exit !found }' ||
		{ echo "$0: $1 has no result for $2; the plugin needs clang and lld" >&2 && return 1; }
}

median() { awk "{ print $1 }" "$work/rounds" | sort -g | sed -n "$(((rounds + 1) / 2))p"; }

for _ in $(seq $rounds); do
	go=$(microseconds sandbox 'Step$/Go/^metered/machines=1')
	extism=$(microseconds extism Step)
	c=$(microseconds sandbox 'Step$/C/^metered/machines=1')
	echo "$extism $go $c" >>"$work/rounds"
done
printf 'Extism     %5.1f us\n' "$(median '$1')"
printf 'Go module  %5.1f us, %.2f times as fast\n' "$(median '$2')" "$(median '$1 / $2')"
printf 'C module   %5.1f us, %.2f times as fast\n' "$(median '$3')" "$(median '$1 / $3')"
