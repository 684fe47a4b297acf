# Individual drive redrives the machine that has lost its position, common drive all of them.
name: Redrive of the first machine, individual drive, in OPERATIONAL
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Redrive of the first machine, individual drive, in INITIALISING
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - pdi: close
    expect: {drive: [stop, stop], state: INITIALISING}
  - detect: {1: no-end}
    expect: {drive: [left, stop]}
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - detect: {1: left}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Redrive of the second machine, individual drive, in OPERATIONAL
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - detect: {2: no-end}
    expect: {drive: [stop, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Redrive of the second machine, individual drive, in INITIALISING
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - pdi: close
    expect: {drive: [stop, stop], state: INITIALISING}
  - detect: {2: no-end}
    expect: {drive: [stop, left]}
  - wait: 5900ms
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Redrive of the first machine, common drive, in OPERATIONAL
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Redrive of the first machine, common drive, in INITIALISING
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - pdi: close
    expect: {drive: [stop, stop], state: INITIALISING}
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Redrive of the second machine, common drive, in OPERATIONAL
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Redrive of the second machine, common drive, in INITIALISING
covers: [P SD 2.1.2.2.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end, 2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - pdi: close
    expect: {drive: [stop, stop], state: INITIALISING}
  - detect: {2: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
