# The point has no end position before or after, so only the failure is reported.
name: Failure of two driven machines from no end position, 4-wire
covers: [P SD 2.2.2.2.17]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - wait: 1s
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Failure of a machine and a detector from no end position, 4-wire
covers: [P SD 2.2.2.2.17]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop]}
  - wait: 1s
    expect: {drive: [left, stop]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
