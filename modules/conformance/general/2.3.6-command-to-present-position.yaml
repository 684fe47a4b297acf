# Nothing moves, nothing is reported and nothing is timed.
name: Command to the present position, non-4-wire, one machine
covers: [P SD 2.3.6]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command to the present position, non-4-wire, two machines
covers: [P SD 2.3.6]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: right
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Command to the present position, 4-wire, one machine
covers: [P SD 2.3.6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - command: right
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Command to the present position, 4-wire, two machines
covers: [P SD 2.3.6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: right
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Command to the present position with common drive
covers: [P SD 2.3.6]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: right
    expect: {drive: [stop, stop]}
  - wait: 1m
    expect: {drive: [stop, stop]}
