# One unintended machine makes the point unintended.
name: 4-wire unintended position at the first machine after the end position
covers: [P SD 2.2.2.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
---
name: 4-wire unintended position at the first machine after no end position
covers: [P SD 2.2.2.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
---
name: 4-wire unintended position at the second machine after the end position
covers: [P SD 2.2.2.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - detect: {2: 1001}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
---
name: 4-wire unintended position at the second machine after no end position
covers: [P SD 2.2.2.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - detect: {2: 1001}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
