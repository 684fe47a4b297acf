# A 4-wire point at rest reports an unintended position.
name: 4-wire unintended position after the end position
covers: [P SD 2.2.1.2.2]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire unintended position after no end position
covers: [P SD 2.2.1.2.2]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
