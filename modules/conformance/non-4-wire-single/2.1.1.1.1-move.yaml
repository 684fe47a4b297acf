# The motor runs from the command until the end position is detected, which also ends the timing.
name: Move from the other end position
covers: [P SD 2.1.1.1.1]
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
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Move from no end position
covers: [P SD 2.1.1.1.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Move from an unintended position
covers: [P SD 2.1.1.1.1]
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
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
