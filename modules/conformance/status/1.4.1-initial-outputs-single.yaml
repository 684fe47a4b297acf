# No motor runs after a boot, even if the point is not where it was last commanded.
name: Outputs after a boot, non-4-wire, one machine
covers: [P SD 1.4.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end], last_commanded: left, power: off}
steps:
  - power: on
    expect: {drive: [stop], state: INITIALISING}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Outputs after a boot, 4-wire, one machine
covers: [P SD 1.4.1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: left, power: off}
steps:
  - power: on
    expect: {drive: [stop], state: INITIALISING}
  - wait: 1m
    expect: {drive: [stop]}
