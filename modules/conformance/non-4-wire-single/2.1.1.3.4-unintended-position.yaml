# A point at rest reports an unintended position.
name: Unintended position after the end position
covers: [P SD 2.1.1.3.4]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Unintended position after no end position
covers: [P SD 2.1.1.3.4]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
