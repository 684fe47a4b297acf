# The point is able again only when every source is.
name: Ability returns last in the first machine
covers: [P SD 2.1.2.4.6, EUP-516]
mirror: true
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
  - able: {2: false}
    expect: {drive: [stop, stop]}
  - able: {1: false}
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop]}
  - able: {2: true}
    expect: {drive: [stop, stop]}
  - able: {1: true}
    expect: {drive: [stop, stop], sent: [ability able]}
  - command: left
    expect: {drive: [left, left]}
---
name: Ability returns last in the second machine
covers: [P SD 2.1.2.4.6, EUP-516]
mirror: true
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
  - able: {1: false}
    expect: {drive: [stop, stop]}
  - able: {2: false}
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop]}
  - able: {1: true}
    expect: {drive: [stop, stop]}
  - able: {2: true}
    expect: {drive: [stop, stop], sent: [ability able]}
  - command: left
    expect: {drive: [left, left]}
---
name: Ability returns last in the subsystem
covers: [P SD 2.1.2.4.6, EUP-516]
mirror: true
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
  - able: {2: false}
    expect: {drive: [stop, stop]}
  - internal_able: false
    expect: {drive: [stop, stop]}
  - able: {1: true}
    expect: {drive: [stop, stop]}
  - able: {2: true}
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - command: left
    expect: {drive: [left, left]}
