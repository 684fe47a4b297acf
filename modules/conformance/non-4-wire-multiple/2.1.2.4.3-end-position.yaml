# The end position is reported when the last machine shows it.
name: End position when the first machine leaves no end position
covers: [P SD 2.1.2.4.3]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, right]}
steps:
  - detect: {1: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when the second machine leaves no end position
covers: [P SD 2.1.2.4.3]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, no-end]}
steps:
  - detect: {2: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when both machines leave no end position
covers: [P SD 2.1.2.4.3]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - detect: {1: right}
    expect: {drive: [stop, stop]}
  - detect: {2: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when the first machine leaves an unintended position
covers: [P SD 2.1.2.4.3]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, right]}
steps:
  - detect: {1: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when the second machine leaves an unintended position
covers: [P SD 2.1.2.4.3]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, unintended]}
steps:
  - detect: {2: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: End position when both machines leave an unintended position
covers: [P SD 2.1.2.4.3]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, unintended]}
steps:
  - detect: {1: right}
    expect: {drive: [stop, stop]}
  - detect: {2: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
