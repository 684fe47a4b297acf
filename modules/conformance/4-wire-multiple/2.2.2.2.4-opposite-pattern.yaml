# The opposite pattern at any machine is an unintended position.
name: Opposite pattern at the first machine after the end position
covers: [P SD 2.2.2.2.4]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop]}
---
name: Opposite pattern at the first machine after no end position
covers: [P SD 2.2.2.2.4]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop]}
---
name: Opposite pattern at the second machine after the end position
covers: [P SD 2.2.2.2.4]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop]}
---
name: Opposite pattern at the second machine after no end position
covers: [P SD 2.2.2.2.4]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop]}
