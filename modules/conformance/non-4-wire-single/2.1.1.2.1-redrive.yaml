# The point drives back by itself when it loses the position that was commanded since the boot.
name: Redrive in OPERATIONAL
covers: [P SD 2.1.1.2.1]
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
  - wait: 1m
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Redrive in INITIALISING
covers: [P SD 2.1.1.2.1]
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
  - wait: 1m
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
