# A non-crucial machine loses its end position while the crucial ones keep theirs.
name: Degraded by no end position at the first non-crucial machine, 4-wire
covers: [P SD 2.2.2.2.7]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1010, 1010], last_commanded: left}
steps:
  - detect: {3: 0000}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
  - detect: {4: 0000}
    expect: {drive: [stop, stop, stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop, stop, stop]}
---
name: Degraded by no end position at the second non-crucial machine, 4-wire
covers: [P SD 2.2.2.2.7]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1010, 1010], last_commanded: left}
steps:
  - detect: {4: 0000}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
  - detect: {3: 0000}
    expect: {drive: [stop, stop, stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop, stop, stop]}
