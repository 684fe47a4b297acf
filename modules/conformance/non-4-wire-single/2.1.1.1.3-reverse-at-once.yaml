# The second command arrives as the point leaves. If it overtakes the loss of an end position, the
# case is P SD 2.1.1.1.6.
name: Reverse just after leaving, from the other end position
covers: [P SD 2.1.1.1.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse just after leaving, from an unintended position
covers: [P SD 2.1.1.1.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [unintended]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse just before leaving an unintended position
covers: [P SD 2.1.1.1.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [unintended]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
