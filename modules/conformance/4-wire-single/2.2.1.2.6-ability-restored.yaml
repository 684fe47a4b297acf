# The point reports that it is able again, and obeys commands.
name: 4-wire ability returns in the subsystem
covers: [P SD 2.2.1.2.6, EUP-516]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
---
name: 4-wire ability returns in the machine
covers: [P SD 2.2.1.2.6, EUP-516]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right}
steps:
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - able: {1: true}
    expect: {drive: [stop], sent: [ability able]}
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
