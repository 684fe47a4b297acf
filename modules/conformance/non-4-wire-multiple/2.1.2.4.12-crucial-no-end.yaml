# A crucial machine without an end position ends the degraded position.
name: Not degraded when the first crucial machine loses its end position
covers: [P SD 2.1.2.4.12]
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
  - detect: {1: no-end}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
---
name: Not degraded when the second crucial machine loses its end position
covers: [P SD 2.1.2.4.12]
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
  - detect: {2: no-end}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
---
name: Not degraded when the only crucial machine loses its end position
covers: [P SD 2.1.2.4.12, R4]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [left, no-end]}
steps:
  - detect: {1: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-degraded]}
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position no-end degraded-left]}
