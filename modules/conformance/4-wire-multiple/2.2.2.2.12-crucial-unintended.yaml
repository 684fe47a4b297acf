# An unintended crucial machine ends the degraded position.
name: Not degraded when the first crucial machine is unintended, a non-crucial one in no end position, 4-wire
covers: [P SD 2.2.2.2.12]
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
  - detect: {1: 1001}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: Not degraded when the first crucial machine is unintended, a non-crucial one in an unintended position, 4-wire
covers: [P SD 2.2.2.2.12]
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
  - detect: {1: 1001}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: Not degraded when the second crucial machine is unintended, a non-crucial one in no end position, 4-wire
covers: [P SD 2.2.2.2.12]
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
  - detect: {2: 1001}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
---
name: Not degraded when the second crucial machine is unintended, a non-crucial one in an unintended position, 4-wire
covers: [P SD 2.2.2.2.12]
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
  - detect: {2: 1001}
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended not-degraded]}
