# A point at rest reports that it has no end position, and without redrive stays at rest.
name: No end position after the end position
covers: [P SD 2.1.1.3.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No end position after an unintended position
covers: [P SD 2.1.1.3.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [unintended]}
steps:
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No end position after a commanded movement
covers: [P SD 2.1.1.3.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
