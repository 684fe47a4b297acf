# The second command arrives when the motor has stopped and the detection has not yet settled.
name: Reverse before the detection, from the other end position, 4-wire
covers: [P SD 2.2.1.1.4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 4s
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop]}
  - wait: 100ms
    expect: {drive: [stop]}
  - command: right
    expect: {drive: [right], detection_voltage: off}
  - detect: {1: 0000}
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: 0101}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse before the detection, from no end position, 4-wire
covers: [P SD 2.2.1.1.4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left]}
  - wait: 4s
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop]}
  - wait: 100ms
    expect: {drive: [stop]}
  - command: right
    expect: {drive: [right], detection_voltage: off}
  - detect: {1: 0000}
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: 0101}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Reverse before the detection, from an unintended position, 4-wire
covers: [P SD 2.2.1.1.4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1001], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 4s
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop]}
  - wait: 100ms
    expect: {drive: [stop]}
  - command: right
    expect: {drive: [right], detection_voltage: off}
  - detect: {1: 0000}
    expect: {drive: [right]}
  - wait: 5900ms
    expect: {drive: [right]}
  - detect: {1: 0101}  # reached
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position right not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
