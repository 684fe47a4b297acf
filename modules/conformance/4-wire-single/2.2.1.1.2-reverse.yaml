# A command for the other side turns the motor round, and gives it the whole time again.
name: Reverse a 4-wire movement from the other end position
covers: [P SD 2.2.1.1.2]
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
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: 0101}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse a 4-wire movement from no end position
covers: [P SD 2.2.1.1.2]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left]}
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: 0101}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse a 4-wire movement from an unintended position
covers: [P SD 2.2.1.1.2]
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
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: 0101}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
