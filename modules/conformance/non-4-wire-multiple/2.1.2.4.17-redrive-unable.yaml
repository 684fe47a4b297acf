# No machine redrives while the point is unable to move.
name: No redrive of the first machine while unable in OPERATIONAL
covers: [P SD 2.1.2.4.17]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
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
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - detect: {1: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: No redrive of the first machine while unable in INITIALISING
covers: [P SD 2.1.2.4.17]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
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
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - pdi: close
    expect: {drive: [stop, stop], state: INITIALISING}
  - detect: {1: no-end}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: No redrive of the second machine while unable in OPERATIONAL
covers: [P SD 2.1.2.4.17]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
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
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - detect: {2: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: No redrive of the second machine while unable in INITIALISING
covers: [P SD 2.1.2.4.17]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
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
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - pdi: close
    expect: {drive: [stop, stop], state: INITIALISING}
  - detect: {2: no-end}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
