# The position in the status report of several machines.
name: Status of two non-4-wire machines, both at the end
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable], state: OPERATIONAL}
---
name: Status of two non-4-wire machines, the first unintended
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position unintended not-applicable], state: OPERATIONAL}
---
name: Status of two non-4-wire machines, the second unintended
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, unintended], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position unintended not-applicable], state: OPERATIONAL}
---
name: Status of two non-4-wire machines, the first in between
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, right], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of two non-4-wire machines, the second in between
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, no-end], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, both at the end
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, the first unintended
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position unintended not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, the second unintended
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 1001], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position unintended not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, the first in between
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0101], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines, the second in between
covers: [P SD 1.3.1.2.1]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0000], last_commanded: right, pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines never commanded, in no end position
covers: [P SD 1.3.1.2.1]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines never commanded, at one end
covers: [P SD 1.3.1.2.1, R5]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable], state: OPERATIONAL}
---
name: Status of two 4-wire machines never commanded, at different ends
covers: [P SD 1.3.1.2.1, R5]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 1010], pdi: down}
steps:
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable], state: OPERATIONAL}
