# Losing the supply stops the motors, and its return does not start them.
name: Supply lost during a movement, non-4-wire, one machine
covers: [P SD 2.3.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - power: off
    expect: {drive: [stop], state: NO_OPERATING_VOLTAGE}
  - power: on
    expect: {drive: [stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Supply lost during a movement, non-4-wire, two machines
covers: [P SD 2.3.3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - power: off
    expect: {drive: [stop, stop], state: NO_OPERATING_VOLTAGE}
  - power: on
    expect: {drive: [stop, stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Supply lost during a movement, 4-wire, one machine
covers: [P SD 2.3.3]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - power: off
    expect: {drive: [stop], state: NO_OPERATING_VOLTAGE}
  - power: on
    expect: {drive: [stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Supply lost during a movement, 4-wire, two machines
covers: [P SD 2.3.3]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - power: off
    expect: {drive: [stop, stop], state: NO_OPERATING_VOLTAGE}
  - power: on
    expect: {drive: [stop, stop], state: INITIALISING}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
