# A point that is unable to move does not redrive.
name: No redrive while unable in OPERATIONAL
covers: [P SD 2.1.1.3.10]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - detect: {1: no-end}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: No redrive while unable in INITIALISING
covers: [P SD 2.1.1.3.10]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  ability_to_move: true
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - able: {1: false}
    expect: {drive: [stop], sent: [ability unable]}
  - pdi: close
    expect: {drive: [stop], state: INITIALISING}
  - detect: {1: no-end}
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
