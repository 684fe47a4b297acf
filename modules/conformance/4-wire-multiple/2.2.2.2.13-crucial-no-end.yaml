# A crucial machine without an end position ends the degraded position.
name: Not degraded when the first crucial machine loses its end position, 4-wire
covers: [P SD 2.2.2.2.13]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 0000, 1010], last_commanded: left}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
---
name: Not degraded when the second crucial machine loses its end position, 4-wire
covers: [P SD 2.2.2.2.13]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 0000, 1010], last_commanded: left}
steps:
  - detect: {2: 0000}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded]}
---
name: Not degraded when the only crucial machine loses its end position, 4-wire
covers: [P SD 2.2.2.2.13, R4]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [1010, 0000], last_commanded: left}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop, stop], sent: [position no-end not-degraded]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], sent: [position no-end degraded-left]}
---
name: Not degraded, but still unintended, when a crucial machine loses its end position, 4-wire
covers: [P SD 2.2.2.2.13]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1001, 1010], last_commanded: left}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
