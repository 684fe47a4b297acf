# Any driven machine, or the subsystem, takes away the ability to move and stops all motors.
name: Ability lost in the first machine at rest
covers: [P SD 2.1.2.4.5, EUP-516]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - able: {1: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
---
name: Ability lost in the first machine while both move
covers: [P SD 2.1.2.4.5, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - able: {1: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost in the second machine at rest
covers: [P SD 2.1.2.4.5, EUP-516]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - able: {2: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
---
name: Ability lost in the second machine while both move
covers: [P SD 2.1.2.4.5, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - able: {2: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost in the subsystem at rest
covers: [P SD 2.1.2.4.5, EUP-516]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
---
name: Ability lost in the subsystem while both move
covers: [P SD 2.1.2.4.5, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost in the first machine after it has arrived
covers: [P SD 2.1.2.4.5, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - able: {1: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost in the second machine after it has arrived
covers: [P SD 2.1.2.4.5, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [left, stop]}
  - able: {2: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost in a non-crucial machine
covers: [P SD 2.1.2.4.5, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - able: {2: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Ability lost beside a detector
covers: [P SD 2.1.2.4.5, EUP-516]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, stop]}
  - able: {1: false}
    expect: {drive: [stop, stop], sent: [ability unable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
