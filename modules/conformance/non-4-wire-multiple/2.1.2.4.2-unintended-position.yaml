# One unintended machine makes the point unintended, whatever the other shows.
name: Unintended position at the first machine after the end position
covers: [P SD 2.1.2.4.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {2: unintended}
    expect: {drive: [stop, stop]}
---
name: Unintended position at the first machine after no end position
covers: [P SD 2.1.2.4.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {2: unintended}
    expect: {drive: [stop, stop]}
---
name: Unintended position at the second machine after the end position
covers: [P SD 2.1.2.4.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - detect: {2: unintended}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {1: unintended}
    expect: {drive: [stop, stop]}
---
name: Unintended position at the second machine after no end position
covers: [P SD 2.1.2.4.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - detect: {2: unintended}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {1: unintended}
    expect: {drive: [stop, stop]}
