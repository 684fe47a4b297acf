# A non-crucial machine becomes unintended while the crucial ones keep their end position.
name: Degraded by an unintended position at the first non-crucial machine, 4-wire
covers: [P SD 2.2.2.2.8]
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
  - detect: {3: 1001}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended degraded-left]}
  - detect: {4: 1001}
    expect: {drive: [stop, stop, stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop, stop, stop]}
---
name: Degraded by an unintended position at the second non-crucial machine, 4-wire
covers: [P SD 2.2.2.2.8]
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
  - detect: {4: 1001}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended degraded-left]}
  - detect: {3: 1001}
    expect: {drive: [stop, stop, stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop, stop, stop]}
---
name: Degraded by the opposite pattern at a non-crucial machine, 4-wire
covers: [P SD 2.2.2.2.8]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1010, 1010], last_commanded: left}
steps:
  - detect: {3: 0101}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended degraded-left]}
