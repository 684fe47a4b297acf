# A 4-wire point at rest reports that it has no end position.
name: 4-wire no end position after the end position
covers: [P SD 2.2.1.2.1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire no end position after an unintended position
covers: [P SD 2.2.1.2.1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1001], last_commanded: right}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
