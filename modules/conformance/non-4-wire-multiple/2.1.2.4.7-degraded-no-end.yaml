# A non-crucial machine loses its end position while the crucial ones keep theirs.
name: Degraded by no end position at the first non-crucial machine
covers: [P SD 2.1.2.4.7]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, left, left]}
steps:
  - detect: {3: no-end}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
  - detect: {4: no-end}
    expect: {drive: [stop, stop, stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop, stop, stop]}
---
name: Degraded by no end position at the second non-crucial machine
covers: [P SD 2.1.2.4.7]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, left, left]}
steps:
  - detect: {4: no-end}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
  - detect: {3: no-end}
    expect: {drive: [stop, stop, stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop, stop, stop]}
