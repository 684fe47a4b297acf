# An unintended crucial machine ends the degraded position. The diagram says 4-wire by a slip.
name: Not degraded when the first crucial machine is unintended, a non-crucial one in no end position
covers: [P SD 2.1.2.4.11, R13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, left]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: Not degraded when the first crucial machine is unintended, a non-crucial one in an unintended position
covers: [P SD 2.1.2.4.11, R13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, unintended, left]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: Not degraded when the second crucial machine is unintended, a non-crucial one in no end position
covers: [P SD 2.1.2.4.11, R13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, left]}
steps:
  - detect: {2: unintended}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: Not degraded when the second crucial machine is unintended, a non-crucial one in an unintended position
covers: [P SD 2.1.2.4.11, R13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, unintended, left]}
steps:
  - detect: {2: unintended}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
