# A reset stops the motors and the timing. The point passes through BOOTING to INITIALISING.
name: Reset during a movement in OPERATIONAL, non-4-wire, one machine
covers: [P SD 2.3.4]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - reset: true
    expect: {drive: [stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reset during a movement in INITIALISING, non-4-wire, one machine
covers: [P SD 2.3.4]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - reset: true
    expect: {drive: [stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reset during a movement in OPERATIONAL, non-4-wire, two machines
covers: [P SD 2.3.4]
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
  - reset: true
    expect: {drive: [stop, stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Reset during a movement in INITIALISING, non-4-wire, two machines
covers: [P SD 2.3.4]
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
  - pdi: close
    expect: {drive: [left, left]}
  - reset: true
    expect: {drive: [stop, stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Reset during a movement in OPERATIONAL, 4-wire, one machine
covers: [P SD 2.3.4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - reset: true
    expect: {drive: [stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reset during a movement in INITIALISING, 4-wire, one machine
covers: [P SD 2.3.4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - reset: true
    expect: {drive: [stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reset during a movement in OPERATIONAL, 4-wire, two machines
covers: [P SD 2.3.4]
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
  - reset: true
    expect: {drive: [stop, stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Reset during a movement in INITIALISING, 4-wire, two machines
covers: [P SD 2.3.4]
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
  - pdi: close
    expect: {drive: [left, left]}
  - reset: true
    expect: {drive: [stop, stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
