# Every accepted command becomes the last commanded position, which outlasts a reboot.
name: A reversal times out after the whole time, non-4-wire, one machine
covers: [R2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left], last_commanded: left}
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right], last_commanded: right}
  - wait: 5900ms
    expect: {drive: [right]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: A reversal times out after the whole time, non-4-wire, two machines
covers: [R2]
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
    expect: {drive: [left, left], last_commanded: left}
  - wait: 4s
    expect: {drive: [left, left]}
  - command: right
    expect: {drive: [right, right], last_commanded: right}
  - wait: 5900ms
    expect: {drive: [right, right]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A reversal times out after the whole time, 4-wire, one machine
covers: [R2]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], last_commanded: left}
  - wait: 4s
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right], last_commanded: right}
  - wait: 5900ms
    expect: {drive: [right]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: A reversal times out after the whole time, 4-wire, two machines
covers: [R2]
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
    expect: {drive: [left, left], last_commanded: left}
  - wait: 4s
    expect: {drive: [left, left]}
  - command: right
    expect: {drive: [right, right], last_commanded: right}
  - wait: 5900ms
    expect: {drive: [right, right]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: Redrive to the side of a reversal
covers: [R2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - command: right
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
---
name: Redrive after a reversal before leaving
covers: [R2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - command: right
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
---
name: Redrive after a command to the present position
covers: [R2]
mirror: true
point:
  interface: non-4-wire
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop], last_commanded: right}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
---
name: A command to the present position chooses the 4-wire table
covers: [R2]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
---
name: A reversal chooses the 4-wire table
covers: [R2]
mirror: true
point:
  interface: 4-wire
given: {detect: [0000]}
steps:
  - command: left
    expect: {drive: [left]}
  - command: right
    expect: {drive: [right]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: The 4-wire table outlasts a reset
covers: [R2, Eu.P.6803]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - reset: true
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
---
name: The 4-wire table outlasts a power cut
covers: [R2, Eu.P.6803]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - power: off
    expect: {drive: [stop]}
  - power: on
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
---
name: The 4-wire table outlasts a lost connection
covers: [R2, Eu.P.6803]
mirror: true
point:
  interface: 4-wire
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - pdi: lose
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
