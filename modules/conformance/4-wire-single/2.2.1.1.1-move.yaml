# The detection is gone from the command on. "Reached" stops the motor, and only the settled
# detection is reported. Step 4 of the diagram means the commanded side.
name: 4-wire movement from the other end position
covers: [P SD 2.2.1.1.1, EUP-576, R13]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable], detection_voltage: off}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 5800ms
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop], detection_voltage: on}
  - wait: 100ms
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire movement from no end position
covers: [P SD 2.2.1.1.1, EUP-576, R13]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left], detection_voltage: off}
  - wait: 5800ms
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop], detection_voltage: on}
  - wait: 100ms
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire movement from an unintended position
covers: [P SD 2.2.1.1.1, EUP-576, R13]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1001], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable], detection_voltage: off}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 5800ms
    expect: {drive: [left]}
  - detect: {1: 1010}  # reached
    expect: {drive: [stop], detection_voltage: on}
  - wait: 100ms
    expect: {drive: [stop]}
  - settled: true  # detected
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire movement on the first command ever
covers: [P SD 2.2.1.1.1, EUP-576, R13]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101]}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
