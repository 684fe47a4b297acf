# A point at rest reports an end position, whatever was commanded before.
name: End position after no end position
covers: [P SD 2.1.1.3.5]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: End position after an unintended position
covers: [P SD 2.1.1.3.5]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [unintended]}
steps:
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: End position against the last command
covers: [P SD 2.1.1.3.5]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end], last_commanded: left}
steps:
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
