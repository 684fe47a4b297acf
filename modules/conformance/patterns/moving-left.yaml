# Every row of the table for a movement to the left: one pattern is "reached", and all others are no
# end position.
name: All patterns while moving left, one machine
covers: [Table moving-left]
point:
  interface: 4-wire
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - detect: {1: 0001}
    expect: {drive: [left]}
  - detect: {1: 0010}
    expect: {drive: [left]}
  - detect: {1: 0011}
    expect: {drive: [left]}
  - detect: {1: 0100}
    expect: {drive: [left]}
  - detect: {1: 0101}
    expect: {drive: [left]}
  - detect: {1: 0110}
    expect: {drive: [left]}
  - detect: {1: 0111}
    expect: {drive: [left]}
  - detect: {1: 1000}
    expect: {drive: [left]}
  - detect: {1: 1001}
    expect: {drive: [left]}
  - detect: {1: 1011}
    expect: {drive: [left]}
  - detect: {1: 1100}
    expect: {drive: [left]}
  - detect: {1: 1101}
    expect: {drive: [left]}
  - detect: {1: 1110}
    expect: {drive: [left]}
  - detect: {1: 1111}
    expect: {drive: [left]}
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: All patterns while moving left, at the second machine
covers: [Table moving-left]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - detect: {2: 0000}
    expect: {drive: [stop, left]}
  - detect: {2: 0001}
    expect: {drive: [stop, left]}
  - detect: {2: 0010}
    expect: {drive: [stop, left]}
  - detect: {2: 0011}
    expect: {drive: [stop, left]}
  - detect: {2: 0100}
    expect: {drive: [stop, left]}
  - detect: {2: 0101}
    expect: {drive: [stop, left]}
  - detect: {2: 0110}
    expect: {drive: [stop, left]}
  - detect: {2: 0111}
    expect: {drive: [stop, left]}
  - detect: {2: 1000}
    expect: {drive: [stop, left]}
  - detect: {2: 1001}
    expect: {drive: [stop, left]}
  - detect: {2: 1011}
    expect: {drive: [stop, left]}
  - detect: {2: 1100}
    expect: {drive: [stop, left]}
  - detect: {2: 1101}
    expect: {drive: [stop, left]}
  - detect: {2: 1110}
    expect: {drive: [stop, left]}
  - detect: {2: 1111}
    expect: {drive: [stop, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
