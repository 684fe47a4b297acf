# No motor runs after a boot, even if the point is not where it was last commanded.
name: Outputs after a boot, non-4-wire, two machines
covers: [P SD 1.4.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end], last_commanded: left, power: off}
steps:
  - power: on
    expect: {drive: [stop, stop], state: INITIALISING}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Outputs after a boot, 4-wire, two machines
covers: [P SD 1.4.2]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: left, power: off}
steps:
  - power: on
    expect: {drive: [stop, stop], state: INITIALISING}
  - wait: 1m
    expect: {drive: [stop, stop]}
