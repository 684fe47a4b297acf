# The movement ends without Msg_Movement_Failed, and does not resume.
name: No failure and no restart after the ability is lost, non-4-wire, one machine
covers: [R10]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 1s
    expect: {drive: [left]}
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: No failure and no restart after the ability is lost, non-4-wire, two machines
covers: [R10]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - wait: 1s
    expect: {drive: [left, left]}
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: No failure and no restart after the ability is lost, 4-wire, one machine
covers: [R10]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 1s
    expect: {drive: [left]}
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: No failure and no restart after the ability is lost, 4-wire, two machines
covers: [R10]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - wait: 1s
    expect: {drive: [left, left]}
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
