# The command is dropped, and the return of the ability does not bring it back.
name: Command while unable in the end position, non-4-wire, one machine
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [right], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command while unable in no end position, non-4-wire, one machine
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [no-end], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command while unable in an unintended position, non-4-wire, one machine
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [unintended], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command while unable in the end position, non-4-wire, two machines
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Command while unable in no end position, non-4-wire, two machines
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Command while unable in an unintended position, non-4-wire, two machines
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, unintended], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Command while unable in the end position, 4-wire, one machine
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [0101], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command while unable in no end position, 4-wire, one machine
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [0000], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command while unable in an unintended position, 4-wire, one machine
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
given: {detect: [1001], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command while unable in the end position, 4-wire, two machines
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Command while unable in no end position, 4-wire, two machines
covers: [P SD 2.3.5, R1]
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
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Command while unable in an unintended position, 4-wire, two machines
covers: [P SD 2.3.5, R1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - command: left
    expect: {drive: [stop, stop], last_commanded: right}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - wait: 1m
    expect: {drive: [stop, stop]}
