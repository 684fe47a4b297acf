# No machine stops until all have arrived.
name: Common drive, the first machine arrives first
covers: [P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive, the second machine arrives first
covers: [P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
