# The point has not moved. Its old end position is now the opposite one, and so unintended.
name: Failure of two driven machines from the other end position, 4-wire
covers: [P SD 2.2.2.2.15]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 1s
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed, position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Failure of two driven machines from an unintended position, 4-wire
covers: [P SD 2.2.2.2.15]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 1s
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed, position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Failure of a machine and a detector from the other end position, 4-wire
covers: [P SD 2.2.2.2.15]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - wait: 1s
    expect: {drive: [left, stop]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed, position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Failure of a machine and a detector from an unintended position, 4-wire
covers: [P SD 2.2.2.2.15]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - wait: 1s
    expect: {drive: [left, stop]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed, position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
