# Losing the ability to move stops the motor. It is reported only to a connected interlocking.
name: Ability lost in the machine at rest in OPERATIONAL
covers: [P SD 2.1.1.3.7, EUP-516]
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
---
name: Ability lost in the machine while moving in OPERATIONAL
covers: [P SD 2.1.1.3.7, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Ability lost in the machine at rest in INITIALISING
covers: [P SD 2.1.1.3.7, EUP-516]
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - pdi: close
    expect: {drive: [stop], state: INITIALISING}
  - able: {1: false}
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability unable]}
---
name: Ability lost in the machine while moving in INITIALISING
covers: [P SD 2.1.1.3.7, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - able: {1: false}
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Ability lost in the subsystem at rest in OPERATIONAL
covers: [P SD 2.1.1.3.7, EUP-516]
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
---
name: Ability lost in the subsystem while moving in OPERATIONAL
covers: [P SD 2.1.1.3.7, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Ability lost in the subsystem at rest in INITIALISING
covers: [P SD 2.1.1.3.7, EUP-516]
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - pdi: close
    expect: {drive: [stop], state: INITIALISING}
  - internal_able: false
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability unable]}
---
name: Ability lost in the subsystem while moving in INITIALISING
covers: [P SD 2.1.1.3.7, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - internal_able: false
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
