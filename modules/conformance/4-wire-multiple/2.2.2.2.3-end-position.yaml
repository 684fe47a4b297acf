# The end position is reported when the last machine shows the commanded pattern.
name: End position when the first machine leaves no end position, 4-wire
covers: [P SD 2.2.2.2.3]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0101], last_commanded: right}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when the second machine leaves no end position, 4-wire
covers: [P SD 2.2.2.2.3]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0000], last_commanded: right}
steps:
  - detect: {2: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when both machines leave no end position, 4-wire
covers: [P SD 2.2.2.2.3]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop, stop]}
  - detect: {2: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when the first machine leaves an unintended position, 4-wire
covers: [P SD 2.2.2.2.3]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 0101], last_commanded: right}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when the second machine leaves an unintended position, 4-wire
covers: [P SD 2.2.2.2.3]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 1001], last_commanded: right}
steps:
  - detect: {2: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when both machines leave an unintended position, 4-wire
covers: [P SD 2.2.2.2.3]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop, stop]}
  - detect: {2: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
