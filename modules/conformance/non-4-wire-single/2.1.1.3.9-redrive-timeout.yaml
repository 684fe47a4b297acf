# A redrive is timed like any movement, and is not tried again.
name: Timeout of a redrive in OPERATIONAL
covers: [P SD 2.1.1.3.9]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Timeout of a redrive in INITIALISING
covers: [P SD 2.1.1.3.9]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - pdi: close
    expect: {drive: [stop], state: INITIALISING}
  - detect: {1: no-end}
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
