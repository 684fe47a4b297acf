# The point is able again once both the machine and the subsystem are.
name: Ability returns last in the subsystem in OPERATIONAL
covers: [P SD 2.1.1.3.8, EUP-516]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - internal_able: false
    expect: {drive: [stop]}
  - able: {1: true}
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - command: left
    expect: {drive: [left]}
---
name: Ability returns last in the subsystem in INITIALISING
covers: [P SD 2.1.1.3.8, EUP-516]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - internal_able: false
    expect: {drive: [stop]}
  - pdi: close
    expect: {drive: [stop], state: INITIALISING}
  - able: {1: true}
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability able]}
  - command: left
    expect: {drive: [left]}
---
name: Ability returns last in the machine in OPERATIONAL
covers: [P SD 2.1.1.3.8, EUP-516]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - able: {1: false}
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop]}
  - able: {1: true}
    expect: {drive: [stop], sent: [ability able]}
  - command: left
    expect: {drive: [left]}
---
name: Ability returns last in the machine in INITIALISING
covers: [P SD 2.1.1.3.8, EUP-516]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - able: {1: false}
    expect: {drive: [stop]}
  - pdi: close
    expect: {drive: [stop], state: INITIALISING}
  - internal_able: true
    expect: {drive: [stop]}
  - able: {1: true}
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability able]}
  - command: left
    expect: {drive: [left]}
