# Every row of the table for a movement to the right: one pattern is "reached", and all others are
# no end position.
name: All patterns while moving right, one machine
covers: [Table moving-right]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - command: right
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [right]}
  - detect: {1: 0001}
    expect: {drive: [right]}
  - detect: {1: 0010}
    expect: {drive: [right]}
  - detect: {1: 0011}
    expect: {drive: [right]}
  - detect: {1: 0100}
    expect: {drive: [right]}
  - detect: {1: 0110}
    expect: {drive: [right]}
  - detect: {1: 0111}
    expect: {drive: [right]}
  - detect: {1: 1000}
    expect: {drive: [right]}
  - detect: {1: 1001}
    expect: {drive: [right]}
  - detect: {1: 1010}
    expect: {drive: [right]}
  - detect: {1: 1011}
    expect: {drive: [right]}
  - detect: {1: 1100}
    expect: {drive: [right]}
  - detect: {1: 1101}
    expect: {drive: [right]}
  - detect: {1: 1110}
    expect: {drive: [right]}
  - detect: {1: 1111}
    expect: {drive: [right]}
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: All patterns while moving right, at the second machine
covers: [Table moving-right]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1010, 1010], last_commanded: left}
steps:
  - command: right
    expect: {drive: [right, right], sent: [position no-end not-applicable]}
  - detect: {1: 0101}
    expect: {drive: [stop, right]}
  - detect: {2: 0000}
    expect: {drive: [stop, right]}
  - detect: {2: 0001}
    expect: {drive: [stop, right]}
  - detect: {2: 0010}
    expect: {drive: [stop, right]}
  - detect: {2: 0011}
    expect: {drive: [stop, right]}
  - detect: {2: 0100}
    expect: {drive: [stop, right]}
  - detect: {2: 0110}
    expect: {drive: [stop, right]}
  - detect: {2: 0111}
    expect: {drive: [stop, right]}
  - detect: {2: 1000}
    expect: {drive: [stop, right]}
  - detect: {2: 1001}
    expect: {drive: [stop, right]}
  - detect: {2: 1010}
    expect: {drive: [stop, right]}
  - detect: {2: 1011}
    expect: {drive: [stop, right]}
  - detect: {2: 1100}
    expect: {drive: [stop, right]}
  - detect: {2: 1101}
    expect: {drive: [stop, right]}
  - detect: {2: 1110}
    expect: {drive: [stop, right]}
  - detect: {2: 1111}
    expect: {drive: [stop, right]}
  - detect: {2: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
