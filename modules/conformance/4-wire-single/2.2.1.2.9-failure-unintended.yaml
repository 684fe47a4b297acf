# The point has not moved. Its old end position is now the opposite one, and so unintended.
name: 4-wire failure from the other end position
covers: [P SD 2.2.1.2.9]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 1s
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed, position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire failure from an unintended position
covers: [P SD 2.2.1.2.9]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1001], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 1s
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed, position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
