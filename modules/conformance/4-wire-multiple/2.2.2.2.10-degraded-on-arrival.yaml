# The last crucial machine is detected while a non-crucial one has no end position.
name: Degraded when the first crucial machine arrives last, a non-crucial one in no end position, 4-wire
covers: [P SD 2.2.2.2.10]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [0000, 0000, 0000, 1010], last_commanded: left}
steps:
  - detect: {2: 1010}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
---
name: Degraded when the second crucial machine arrives last, a non-crucial one in no end position, 4-wire
covers: [P SD 2.2.2.2.10]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [0000, 0000, 0000, 1010], last_commanded: left}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
---
name: Degraded when a crucial machine leaves an unintended position, a non-crucial one in no end position, 4-wire
covers: [P SD 2.2.2.2.10]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1001, 1010, 0000, 1010], last_commanded: left}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
