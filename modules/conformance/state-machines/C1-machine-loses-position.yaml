# A non-4-wire machine runs whenever it is not at the required side. A 4-wire machine starts only
# when a movement begins.
name: A non-4-wire machine that slips back starts again
covers: [C1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A non-4-wire machine that is already there does not start
covers: [C1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [left, no-end]}
steps:
  - command: left
    expect: {drive: [stop, left]}
  - command: right
    expect: {drive: [right, right]}
  - command: left
    expect: {drive: [stop, left]}
---
name: Common drive starts a machine that is already there
covers: [C1]
mirror: true
point:
  interface: non-4-wire
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [left, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
---
name: A 4-wire machine that slips back does not start again
covers: [C1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - detect: {1: 0000}
    expect: {drive: [stop, left]}
  - command: left
    expect: {drive: [stop, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A reversal starts a 4-wire machine that has stopped
covers: [C1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - command: right
    expect: {drive: [right, right]}
