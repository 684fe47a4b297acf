# A movement carries on without the interlocking, which learns the result from the next status
# report.
name: PDI closed during a movement, non-4-wire, one machine
covers: [P SD 2.3.2, R9]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: PDI lost during a movement, non-4-wire, one machine
covers: [P SD 2.3.2, R9]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: lose
    expect: {drive: [left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: left}
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: PDI closed during a movement, non-4-wire, two machines
covers: [P SD 2.3.2, R9]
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
    expect: {drive: [left, left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
---
name: PDI lost during a movement, non-4-wire, two machines
covers: [P SD 2.3.2, R9]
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
  - pdi: lose
    expect: {drive: [left, left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
---
name: PDI closed during a movement, 4-wire, one machine
covers: [P SD 2.3.2, R9]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: 1010}
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: PDI lost during a movement, 4-wire, one machine
covers: [P SD 2.3.2, R9]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: lose
    expect: {drive: [left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left]}
  - detect: {1: 1010}
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: PDI closed during a movement, 4-wire, two machines
covers: [P SD 2.3.2, R9]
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
    expect: {drive: [left, left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: 1010, 2: 1010}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
---
name: PDI lost during a movement, 4-wire, two machines
covers: [P SD 2.3.2, R9]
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
  - pdi: lose
    expect: {drive: [left, left], state: INITIALISING}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: 1010, 2: 1010}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
