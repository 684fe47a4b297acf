# The position in the status report of one machine.
name: Status of a non-4-wire machine in the end position
covers: [P SD 1.3.1.1.1]
mirror: true
point:
  interface: non-4-wire
given: {detect: [right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable], state: OPERATIONAL}
---
name: Status of a non-4-wire machine in no end position
covers: [P SD 1.3.1.1.1]
mirror: true
point:
  interface: non-4-wire
given: {detect: [no-end], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of a non-4-wire machine in an unintended position
covers: [P SD 1.3.1.1.1]
mirror: true
point:
  interface: non-4-wire
given: {detect: [unintended], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position unintended not-applicable], state: OPERATIONAL}
---
name: Status of a 4-wire machine in the end position
covers: [P SD 1.3.1.1.1]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable], state: OPERATIONAL}
---
name: Status of a 4-wire machine in no end position
covers: [P SD 1.3.1.1.1]
mirror: true
point:
  interface: 4-wire
given: {detect: [0000], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of a 4-wire machine in an unintended position
covers: [P SD 1.3.1.1.1]
mirror: true
point:
  interface: 4-wire
given: {detect: [1001], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position unintended not-applicable], state: OPERATIONAL}
---
name: Status of a 4-wire machine never commanded, in no end position
covers: [P SD 1.3.1.1.1]
point:
  interface: 4-wire
given: {detect: [0000], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of a 4-wire machine never commanded, in an end position
covers: [P SD 1.3.1.1.1, R5]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable], state: OPERATIONAL}
