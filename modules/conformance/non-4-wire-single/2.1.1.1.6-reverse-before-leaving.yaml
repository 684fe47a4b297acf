# The point still lies where the second command wants it, so the motor just stops.
name: Reverse before the point has left
covers: [P SD 2.1.1.1.6]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [left]}
  - command: right
    expect: {drive: [stop]}
  - wait: 1m
    expect: {drive: [stop]}
