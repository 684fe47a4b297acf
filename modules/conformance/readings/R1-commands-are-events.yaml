# Each command counts once, when it arrives.
name: The same command again after a timeout, non-4-wire, one machine
covers: [R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 6s
    expect: {drive: [stop], sent: [movement-failed]}
  - command: left
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: A repeat does not restart the timer, non-4-wire, one machine
covers: [R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 4s
    expect: {drive: [left]}
  - command: left
    expect: {drive: [left]}
  - wait: 1900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: A command without a PDI is forgotten, non-4-wire, one machine
covers: [R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right], last_commanded: right}
steps:
  - pdi: close
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: The same command again after a timeout, non-4-wire, two machines
covers: [R1]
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
  - wait: 6s
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - command: left
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A repeat does not restart the timer, non-4-wire, two machines
covers: [R1]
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
  - wait: 4s
    expect: {drive: [left, left]}
  - command: left
    expect: {drive: [left, left]}
  - wait: 1900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A command without a PDI is forgotten, non-4-wire, two machines
covers: [R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], last_commanded: right}
steps:
  - pdi: close
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: The same command again after a timeout, 4-wire, one machine
covers: [R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 6s
    expect: {drive: [stop], sent: [movement-failed]}
  - command: left
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: A repeat does not restart the timer, 4-wire, one machine
covers: [R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 4s
    expect: {drive: [left]}
  - command: left
    expect: {drive: [left]}
  - wait: 1900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: A command without a PDI is forgotten, 4-wire, one machine
covers: [R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - pdi: close
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - pdi: connect
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: The same command again after a timeout, 4-wire, two machines
covers: [R1]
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
  - wait: 6s
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - command: left
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A repeat does not restart the timer, 4-wire, two machines
covers: [R1]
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
  - wait: 4s
    expect: {drive: [left, left]}
  - command: left
    expect: {drive: [left, left]}
  - wait: 1900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A command without a PDI is forgotten, 4-wire, two machines
covers: [R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - pdi: close
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: The same command again after the position was lost
covers: [R1]
mirror: true
point:
  interface: non-4-wire
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - command: right
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: The same command again once able
covers: [R1]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop]}
  - able: {1: true}
    expect: {drive: [stop], sent: [ability able]}
  - command: left
    expect: {drive: [left]}
