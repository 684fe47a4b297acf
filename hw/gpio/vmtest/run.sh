#!/usr/bin/env bash
# Boots Debian's kernel under QEMU, and runs pointd and the tests of cmd/internal/e2e/gpiovm
# on its simulated GPIO chips. Needs Debian 12 on amd64. Arguments go to the tests,
# as in -test.run=FourWire. The machine has no network card and no disk.
set -euo pipefail
cd "$(dirname "$0")/../../.."
. hw/gpio/vmtest/lib.sh

"$go" build -trimpath -o "$work/root/" ./cmd/pointd ./cmd/pointctl
"$go" test -trimpath -c -o "$work/root/init" ./cmd/internal/e2e/gpiovm
POINTHOST_GPIO_WRITE_SITE=$work/root/site "$work/root/init"

boot gpio 900 "POINTHOST_GPIO_VM=1 -- -test.v -test.timeout=12m -test.skip=^TestBoard $*" -m 512
