# Each machine stops at its own end position.
name: Individual drive, the first machine arrives first
covers: [P SD 2.1.2.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Individual drive, the second machine arrives first
covers: [P SD 2.1.2.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [left, stop]}
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
