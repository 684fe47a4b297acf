# A 4-wire machine that shows the required pattern when the movement begins has reached its end at
# once.
name: Command to the side that a 4-wire point was trailed to
covers: [C4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1010], last_commanded: right}
steps:
  - command: left
    expect:
      drive: [stop]
      one_of:
        - sent: [position no-end not-applicable, position left not-applicable]
        - sent: [position left not-applicable]  # the passing state may be too short to report
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse a 4-wire point before it has left
covers: [C4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - command: right
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Only the 4-wire machine that is not there runs
covers: [C4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0000], last_commanded: right}
steps:
  - command: right
    expect: {drive: [stop, right]}
  - detect: {2: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
