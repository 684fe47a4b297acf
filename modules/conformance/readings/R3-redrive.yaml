# A redrive is one attempt, at the moment when the point leaves the position commanded since the
# boot.
name: No redrive to a position retained from before the boot
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right], last_commanded: right}
steps:
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No redrive after a reset
covers: [R3]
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
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - reset: true
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position left not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No redrive after a timeout
covers: [R3]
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
  - wait: 6s
    expect: {drive: [stop], sent: [movement-failed]}
  - detect: {1: unintended}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No redrive when the ability returns
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - able: {1: true}
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No redrive on leaving a position that was not commanded
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No redrive from a dropped command
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
given: {detect: [right]}
steps:
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - command: right
    expect: {drive: [stop]}
  - able: {1: true}
    expect: {drive: [stop], sent: [ability able]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Redrive from an unintended position
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: unintended}
    expect: {drive: [right], sent: [position unintended not-applicable]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: Redrive from the other end position
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: left}
    expect: {drive: [right], sent: [position left not-applicable]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: Redrive on each loss
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [right]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - detect: {1: right}  # back without the motor
    expect: {drive: [stop], sent: [position right not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
---
name: Redrive from a degraded position
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [right, right]}
steps:
  - command: right
    expect: {drive: [stop, stop]}
  - detect: {2: no-end}
    expect: {drive: [stop, right], sent: [position no-end degraded-right]}
  - detect: {2: right}
    expect: {drive: [stop, stop], sent: [position right not-degraded]}
---
name: A command reverses a redrive
covers: [R3]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [right]}
  - command: left
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: A command for the same side does not prolong a redrive
covers: [R3, R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right], sent: [position no-end not-applicable]}
  - wait: 4s
    expect: {drive: [right]}
  - command: right
    expect: {drive: [right]}
  - wait: 2s
    expect: {drive: [stop], sent: [movement-failed]}
