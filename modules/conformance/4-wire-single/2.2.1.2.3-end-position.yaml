# The pattern of the last commanded side is an end position.
name: 4-wire end position after no end position
covers: [P SD 2.2.1.2.3]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire end position after an unintended position
covers: [P SD 2.2.1.2.3]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1001], last_commanded: right}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
