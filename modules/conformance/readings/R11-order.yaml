# The cause is reported before its effect on the position.
name: The ability comes before the position, 4-wire
covers: [R11]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable, position unintended not-applicable]}
---
name: The failure comes before the position, 4-wire
covers: [R11]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed, position unintended not-applicable]}
