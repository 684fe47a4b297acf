# The ability in the status report of one machine.
name: Status of a non-4-wire machine, able
covers: [P SD 1.3.1.1.2]
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
---
name: Status of a non-4-wire machine, unable in the machine
covers: [P SD 1.3.1.1.2]
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right], pdi: down, able: [false]}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of a non-4-wire machine, unable in the subsystem
covers: [P SD 1.3.1.1.2]
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right], pdi: down, internal_able: false}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of a 4-wire machine, able
covers: [P SD 1.3.1.1.2]
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
---
name: Status of a 4-wire machine, unable in the machine
covers: [P SD 1.3.1.1.2]
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right, pdi: down, able: [false]}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of a 4-wire machine, unable in the subsystem
covers: [P SD 1.3.1.1.2]
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right, pdi: down, internal_able: false}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
