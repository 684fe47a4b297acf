# A suspended PDI withdraws the command. What fails while the PDI is down is never reported.
name: Release for maintenance stops a movement, non-4-wire, one machine
covers: [R9]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: release
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: A timeout without a PDI is not reported later, non-4-wire, one machine
covers: [R9]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: A movement outlasts a reconnection, non-4-wire, one machine
covers: [R9]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: lose
    expect: {drive: [left]}
  - wait: 2s
    expect: {drive: [left]}
  - pdi: connect
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [stop], sent: [movement-failed]}
---
name: Release for maintenance stops a movement, non-4-wire, two machines
covers: [R9]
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
  - pdi: release
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: A timeout without a PDI is not reported later, non-4-wire, two machines
covers: [R9]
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
  - pdi: close
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: A movement outlasts a reconnection, non-4-wire, two machines
covers: [R9]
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
  - pdi: lose
    expect: {drive: [left, left]}
  - wait: 2s
    expect: {drive: [left, left]}
  - pdi: connect
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: Release for maintenance stops a movement, 4-wire, one machine
covers: [R9]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: release
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: A timeout without a PDI is not reported later, 4-wire, one machine
covers: [R9]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: close
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: A movement outlasts a reconnection, 4-wire, one machine
covers: [R9]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - pdi: lose
    expect: {drive: [left]}
  - wait: 2s
    expect: {drive: [left]}
  - pdi: connect
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [stop], sent: [movement-failed]}
---
name: Release for maintenance stops a movement, 4-wire, two machines
covers: [R9]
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
  - pdi: release
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: A timeout without a PDI is not reported later, 4-wire, two machines
covers: [R9]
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
  - pdi: close
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: A movement outlasts a reconnection, 4-wire, two machines
covers: [R9]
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
  - pdi: lose
    expect: {drive: [left, left]}
  - wait: 2s
    expect: {drive: [left, left]}
  - pdi: connect
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: Release for maintenance does not stop a redrive
covers: [R9, C3]
mirror: true
point:
  interface: non-4-wire
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - pdi: release
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop]}
---
name: Release for maintenance stops a redrive that a command has taken over
covers: [R9, C3]
mirror: true
point:
  interface: non-4-wire
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - command: right
    expect: {drive: [right]}
  - pdi: release
    expect: {drive: [stop]}
