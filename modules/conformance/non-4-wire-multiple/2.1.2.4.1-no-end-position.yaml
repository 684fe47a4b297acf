# One machine without an end position, or two at different ends, leave the point without one.
name: No end position at the first machine
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - detect: {1: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - detect: {2: no-end}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: No end position after the first machine was unintended
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, right]}
steps:
  - detect: {1: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: The other end position at the first machine
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: The other end position after the first machine was unintended
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, right]}
steps:
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: No end position at the second machine
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - detect: {2: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: No end position after the second machine was unintended
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, unintended]}
steps:
  - detect: {2: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: The other end position at the second machine
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: The other end position after the second machine was unintended
covers: [P SD 2.1.2.4.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, unintended]}
steps:
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
