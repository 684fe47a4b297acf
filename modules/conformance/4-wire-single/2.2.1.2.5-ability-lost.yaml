# Losing the ability to move stops the motor. The point is then read with the detection table of the
# new side.
name: 4-wire ability lost in the subsystem at rest
covers: [P SD 2.2.1.2.5, EUP-516]
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
---
name: 4-wire ability lost in the subsystem while moving
covers: [P SD 2.2.1.2.5, EUP-516]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire ability lost in the machine at rest
covers: [P SD 2.2.1.2.5, EUP-516]
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right}
steps:
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
---
name: 4-wire ability lost in the machine while moving
covers: [P SD 2.2.1.2.5, EUP-516]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop]}
