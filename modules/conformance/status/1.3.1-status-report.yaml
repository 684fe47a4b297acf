# Every new connection gets the present status: the position, then the ability to move if that is
# observed.
name: Status report on each connection, non-4-wire, one machine
covers: [P SD 1.3.1, P SD 1.3.1.1]
mirror: true
point:
  interface: non-4-wire
given: {detect: [right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable]}
  - pdi: close
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable]}
  - pdi: lose
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Status report with the ability, non-4-wire, one machine
covers: [P SD 1.3.1, P SD 1.3.1.1, R11]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
---
name: Status report on each connection, non-4-wire, two machines
covers: [P SD 1.3.1, P SD 1.3.1.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - pdi: close
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - pdi: lose
    expect: {drive: [stop, stop]}
  - detect: {1: no-end}
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: Status report with the ability, non-4-wire, two machines
covers: [P SD 1.3.1, P SD 1.3.1.2, R11]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
---
name: Status report on each connection, 4-wire, one machine
covers: [P SD 1.3.1, P SD 1.3.1.1]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable]}
  - pdi: close
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable]}
  - pdi: lose
    expect: {drive: [stop]}
  - detect: {1: 0000}
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Status report with the ability, 4-wire, one machine
covers: [P SD 1.3.1, P SD 1.3.1.1, R11]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
---
name: Status report on each connection, 4-wire, two machines
covers: [P SD 1.3.1, P SD 1.3.1.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - pdi: close
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - pdi: lose
    expect: {drive: [stop, stop]}
  - detect: {1: 0000}
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: Status report with the ability, 4-wire, two machines
covers: [P SD 1.3.1, P SD 1.3.1.2, R11]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
