# Any machine at the other end ends the degraded position.
name: Not degraded when the first crucial machine is at the other end
covers: [P SD 2.1.2.4.13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, no-end]}
steps:
  - detect: {1: right}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
---
name: Not degraded when the second crucial machine is at the other end
covers: [P SD 2.1.2.4.13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, no-end]}
steps:
  - detect: {2: right}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
---
name: Not degraded when the first non-crucial machine is at the other end
covers: [P SD 2.1.2.4.13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, no-end]}
steps:
  - detect: {3: right}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
---
name: Not degraded when the second non-crucial machine is at the other end
covers: [P SD 2.1.2.4.13]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, no-end]}
steps:
  - detect: {4: right}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
