# The four machines of the model stand for any number.
name: Eight non-4-wire machines arrive one by one
covers: [R12]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
    - {drive: true, crucial: false}
    - {drive: false, crucial: false}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: true}
given: {detect: [right, right, right, right, right, right, right, right]}
steps:
  - command: left
    expect: {drive: [left, left, stop, left, stop, left, left, left]}
  - detect: {1: no-end, 2: no-end, 3: no-end, 4: no-end, 5: no-end, 6: no-end, 7: no-end, 8: no-end}
    expect: {drive: [left, left, stop, left, stop, left, left, left], sent: [position no-end not-degraded]}
  - detect: {1: left}
    expect: {drive: [stop, left, stop, left, stop, left, left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop, stop, left, stop, left, left, left]}
  - detect: {3: left}
    expect: {drive: [stop, stop, stop, left, stop, left, left, left]}
  - detect: {4: left}
    expect: {drive: [stop, stop, stop, stop, stop, left, left, left]}
  - detect: {5: left}
    expect: {drive: [stop, stop, stop, stop, stop, left, left, left]}
  - detect: {6: left}
    expect: {drive: [stop, stop, stop, stop, stop, stop, left, left]}
  - detect: {7: left}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, left]}
  - detect: {8: left}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [position left not-degraded]}
  - detect: {7: no-end}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [position no-end degraded-left]}
  - detect: {8: unintended}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: The eighth non-4-wire machine is unable
covers: [R12]
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right, right, right, right, right, right, right]}
steps:
  - able: {8: false}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop]}
---
name: Eight 4-wire machines arrive one by one
covers: [R12]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
    - {drive: true, crucial: false}
    - {drive: false, crucial: false}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101, 0101, 0101, 0101, 0101, 0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left, stop, left, stop, left, left, left], sent: [position no-end not-degraded]}
  - detect: {1: 0000, 2: 0000, 3: 0000, 4: 0000, 5: 0000, 6: 0000, 7: 0000, 8: 0000}
    expect: {drive: [left, left, stop, left, stop, left, left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left, stop, left, stop, left, left, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop, stop, left, stop, left, left, left]}
  - detect: {3: 1010}
    expect: {drive: [stop, stop, stop, left, stop, left, left, left]}
  - detect: {4: 1010}
    expect: {drive: [stop, stop, stop, stop, stop, left, left, left]}
  - detect: {5: 1010}
    expect: {drive: [stop, stop, stop, stop, stop, left, left, left]}
  - detect: {6: 1010}
    expect: {drive: [stop, stop, stop, stop, stop, stop, left, left]}
  - detect: {7: 1010}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, left]}
  - detect: {8: 1010}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [position left not-degraded]}
  - detect: {7: 0000}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [position no-end degraded-left]}
  - detect: {8: 1001}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: The eighth 4-wire machine is unable
covers: [R12]
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101, 0101, 0101, 0101, 0101, 0101, 0101], last_commanded: right}
steps:
  - able: {8: false}
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop, stop, stop, stop, stop, stop, stop]}
