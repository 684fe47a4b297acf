# The degraded position in the status report.
name: Status of a degraded non-4-wire point of two machines, one in an unintended position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [left, unintended], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position unintended degraded-left], state: OPERATIONAL}
---
name: Status of a degraded non-4-wire point, the first non-crucial machine in an unintended position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, unintended, left], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended degraded-left], state: OPERATIONAL}
---
name: Status of a degraded non-4-wire point, the second non-crucial machine in an unintended position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, left, unintended], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended degraded-left], state: OPERATIONAL}
---
name: Status of a degraded non-4-wire point of two machines, one in no end position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [left, no-end], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end degraded-left], state: OPERATIONAL}
---
name: Status of a degraded non-4-wire point, the first non-crucial machine in no end position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, left], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left], state: OPERATIONAL}
---
name: Status of a degraded non-4-wire point, the second non-crucial machine in no end position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, left, no-end], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left], state: OPERATIONAL}
---
name: Status of a non-4-wire point that is not degraded
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, left, left], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded], state: OPERATIONAL}
---
name: Status of a non-4-wire point with a crucial machine in between
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, no-end, no-end, left], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded], state: OPERATIONAL}
---
name: Status of a degraded 4-wire point of two machines, one in an unintended position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [1010, 1001], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position unintended degraded-left], state: OPERATIONAL}
---
name: Status of a degraded 4-wire point, the first non-crucial machine in an unintended position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1001, 1010], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended degraded-left], state: OPERATIONAL}
---
name: Status of a degraded 4-wire point, the second non-crucial machine in an unintended position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1010, 1001], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position unintended degraded-left], state: OPERATIONAL}
---
name: Status of a degraded 4-wire point of two machines, one in no end position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [1010, 0000], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end degraded-left], state: OPERATIONAL}
---
name: Status of a degraded 4-wire point, the first non-crucial machine in no end position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 0000, 1010], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left], state: OPERATIONAL}
---
name: Status of a degraded 4-wire point, the second non-crucial machine in no end position
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1010, 0000], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left], state: OPERATIONAL}
---
name: Status of a 4-wire point that is not degraded
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1010, 1010], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded], state: OPERATIONAL}
---
name: Status of a 4-wire point with a crucial machine in between
covers: [P SD 1.3.1.2.2]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 0000, 0000, 1010], last_commanded: left, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded], state: OPERATIONAL}
---
name: Status with the first non-crucial machine at the other end
covers: [P SD 1.3.1.2.2, R4]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, right, no-end], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded], state: OPERATIONAL}
---
name: Status with the second non-crucial machine at the other end
covers: [P SD 1.3.1.2.2, R4]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end not-degraded], state: OPERATIONAL}
