# While a 4-wire motor runs, and until every machine has settled, the point has no end position and
# is not degraded.
name: Not degraded while a non-crucial machine still runs, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-degraded]}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position left not-degraded]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Degraded once the timeout has stopped a non-crucial machine, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-degraded]}
  - detect: {1: 1010, 2: 0000}
    expect: {drive: [stop, left]}
  - wait: 5900ms
    expect: {drive: [stop, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed, position no-end degraded-left]}
---
name: A command ends the degraded position, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [0101, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-degraded]}
---
name: A detector is not read while a motor runs, 4-wire
covers: [R6]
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
  - detect: {2: 1001}
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: A stopped machine is not read while another runs, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - detect: {1: 1001}
    expect: {drive: [stop, left]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: The timer runs on until the detector follows, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: false}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, stop], sent: [position no-end not-degraded]}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, stop]}
  - detect: {1: 1010}
    expect: {drive: [stop, stop], sent: [position no-end degraded-left]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position left not-degraded]}
---
name: The timer runs on until the detection has settled, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left]}
  - detect: {1: 1010}
    expect: {drive: [stop]}
  - wait: 5900ms
    expect: {drive: [stop]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - settled: true
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: Reached, but lost before it is detected, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - settled: false
  - command: left
    expect: {drive: [left]}
  - detect: {1: 1010}
    expect: {drive: [stop]}
  - detect: {1: 0000}
    expect: {drive: [stop]}
  - settled: true
    expect: {drive: [stop]}
  - wait: 5900ms
    expect: {drive: [stop]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
---
name: No passing degraded position while the last machine settles, 4-wire
covers: [R6]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: 1010}
    expect: {drive: [stop, left]}
  - settled: false
  - detect: {2: 1010}
    expect: {drive: [stop, stop]}
  - settled: true
    expect: {drive: [stop, stop], sent: [position left not-degraded]}
