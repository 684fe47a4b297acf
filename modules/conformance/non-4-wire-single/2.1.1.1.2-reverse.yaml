# A command for the other side turns the motor round, and gives it the whole time again.
name: Reverse a movement from the other end position
covers: [P SD 2.1.1.1.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse a movement from no end position
covers: [P SD 2.1.1.1.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse a movement from an unintended position
covers: [P SD 2.1.1.1.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [unintended]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
