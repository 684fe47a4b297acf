# A second command for the same side, during the movement, has no effect. Step 6 of the diagram
# means the commanded side.
name: 4-wire command repeated on the way from the other end position
covers: [P SD 2.2.1.1.6, R13]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 2s
    expect: {drive: [left]}
  - command: left
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire command repeated on the way from no end position
covers: [P SD 2.2.1.1.6, R13]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left]}
  - wait: 2s
    expect: {drive: [left]}
  - command: left
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire command repeated on the way from an unintended position
covers: [P SD 2.2.1.1.6, R13]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1001], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 2s
    expect: {drive: [left]}
  - command: left
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
