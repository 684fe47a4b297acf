# One machine without an end position is enough, unless another is unintended.
name: 4-wire no end position at the first machine
covers: [P SD 2.2.2.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - detect: {2: 0000}
    expect: {drive: [stop, stop]}
---
name: 4-wire no end position once the first machine is no longer unintended
covers: [P SD 2.2.2.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - detect: {2: 0000}
    expect: {drive: [stop, stop]}
  - detect: {1: 0000}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: 4-wire no end position at the second machine
covers: [P SD 2.2.2.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - detect: {2: 0000}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [stop, stop]}
---
name: 4-wire no end position once the second machine is no longer unintended
covers: [P SD 2.2.2.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop, stop]}
  - detect: {2: 0000}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
