# What is not configured is neither acted on nor reported.
name: Unintended position not configured, non-4-wire, one machine
covers: [C5]
mirror: true
point:
  interface: non-4-wire
  unintended_position: false
given: {detect: [right]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [stop]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: Ability to move not configured, non-4-wire, one machine
covers: [C5]
mirror: true
point:
  interface: non-4-wire
given: {detect: [no-end]}
steps:
  - able: {1: false}
    expect: {drive: [stop]}
  - internal_able: false
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - pdi: connect
    expect: {drive: [left], sent: [position no-end not-applicable]}
---
name: Unintended position not configured, non-4-wire, two machines
covers: [C5]
mirror: true
point:
  interface: non-4-wire
  unintended_position: false
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - detect: {1: unintended}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [stop, stop]}
  - detect: {1: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: Ability to move not configured, non-4-wire, two machines
covers: [C5]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - able: {1: false}
    expect: {drive: [stop, stop]}
  - internal_able: false
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [left, left]}
  - pdi: close
    expect: {drive: [left, left]}
  - pdi: connect
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
---
name: Unintended position not configured, 4-wire, one machine
covers: [C5]
mirror: true
point:
  interface: 4-wire
  unintended_position: false
given: {detect: [0101], last_commanded: right}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [stop]}
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: Ability to move not configured, 4-wire, one machine
covers: [C5]
mirror: true
point:
  interface: 4-wire
given: {detect: [0000], last_commanded: right}
steps:
  - able: {1: false}
    expect: {drive: [stop]}
  - internal_able: false
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - pdi: connect
    expect: {drive: [left], sent: [position no-end not-applicable]}
---
name: Unintended position not configured, 4-wire, two machines
covers: [C5]
mirror: true
point:
  interface: 4-wire
  unintended_position: false
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [stop, stop]}
  - detect: {1: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: Ability to move not configured, 4-wire, two machines
covers: [C5]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - able: {1: false}
    expect: {drive: [stop, stop]}
  - internal_able: false
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [left, left]}
  - pdi: close
    expect: {drive: [left, left]}
  - pdi: connect
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
---
name: Degraded by an unintended machine that is not reported as such
covers: [C5]
mirror: true
point:
  interface: non-4-wire
  unintended_position: false
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [left, left]}
steps:
  - detect: {2: unintended}
    expect: {drive: [stop, stop], sent: [position no-end degraded-left]}
