# The ability in the status report of several machines.
name: Status of two non-4-wire machines, able
covers: [P SD 1.3.1.2.3]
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
name: Status of two non-4-wire machines, able, one a detector
covers: [P SD 1.3.1.2.3]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [right, right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
---
name: Status of two non-4-wire machines, the first unable
covers: [P SD 1.3.1.2.3]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], pdi: down, able: [false, true]}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of two non-4-wire machines, the second unable
covers: [P SD 1.3.1.2.3]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], pdi: down, able: [true, false]}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of two non-4-wire machines, the subsystem unable
covers: [P SD 1.3.1.2.3]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], pdi: down, internal_able: false}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, able
covers: [P SD 1.3.1.2.3]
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
---
name: Status of two 4-wire machines, able, one a detector
covers: [P SD 1.3.1.2.3]
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [0101, 0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability able], state: OPERATIONAL}
---
name: Status of two 4-wire machines, the first unable
covers: [P SD 1.3.1.2.3]
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right, pdi: down, able: [false, true]}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, the second unable
covers: [P SD 1.3.1.2.3]
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right, pdi: down, able: [true, false]}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, the subsystem unable
covers: [P SD 1.3.1.2.3]
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right, pdi: down, internal_able: false}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable, ability unable], state: OPERATIONAL}
