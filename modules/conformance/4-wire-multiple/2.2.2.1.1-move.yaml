# Each machine stops on its own "reached". The end position is reported when all are detected.
name: 4-wire movement from the other end position, the first machine arrives first
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable], detection_voltage: off}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - wait: 5900ms
    expect: {drive: [stop, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], detection_voltage: on}
  - settled: true
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from the other end position, the second machine arrives first
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable], detection_voltage: off}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, left]}
  - detect: {2: 1010}
    expect: {drive: [left, stop]}
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], detection_voltage: on}
  - settled: true
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from the other end position, the detector follows last
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from no end position, the first machine arrives first
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left, left], detection_voltage: off}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - wait: 5900ms
    expect: {drive: [stop, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], detection_voltage: on}
  - settled: true
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from no end position, the second machine arrives first
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left, left], detection_voltage: off}
  - detect: {2: 1010}
    expect: {drive: [left, stop]}
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], detection_voltage: on}
  - settled: true
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from no end position, the detector follows last
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from an unintended position, the first machine arrives first
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable], detection_voltage: off}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - wait: 5900ms
    expect: {drive: [stop, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], detection_voltage: on}
  - settled: true
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from an unintended position, the second machine arrives first
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable], detection_voltage: off}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, left]}
  - detect: {2: 1010}
    expect: {drive: [left, stop]}
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], detection_voltage: on}
  - settled: true
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement from an unintended position, the detector follows last
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: 4-wire movement, the detector shows the end first
covers: [P SD 2.2.2.1.1, EUP-576]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, stop]}
  - detect: {2: 1010}
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
