# Losing the ability to move stops every motor that runs.
name: Ability of two 4-wire machines lost at rest
covers: [P SD 2.2.2.2.5, EUP-516]
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
---
name: Ability lost while moving two driven machines, 4-wire
covers: [P SD 2.2.2.2.5, EUP-516]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost while moving a machine and a detector, 4-wire
covers: [P SD 2.2.2.2.5, EUP-516]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop]}
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost when only the second 4-wire machine still runs
covers: [P SD 2.2.2.2.5, EUP-516]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost in the second 4-wire machine
covers: [P SD 2.2.2.2.5, EUP-516]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - able: {2: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
