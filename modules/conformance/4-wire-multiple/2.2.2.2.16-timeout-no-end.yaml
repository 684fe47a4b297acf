# After the timeout the detection shows no end position, which has been reported already.
name: Timeout of two driven machines from the other end position, ending in between, 4-wire
covers: [P SD 2.2.2.2.16]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout of two driven machines from no end position, ending in between, 4-wire
covers: [P SD 2.2.2.2.16]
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
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout of two driven machines from an unintended position, ending in between, 4-wire
covers: [P SD 2.2.2.2.16]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1001, 1001], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: 0000, 2: 0000}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout of a machine and a detector from the other end position, ending in between, 4-wire
covers: [P SD 2.2.2.2.16]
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
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout of a machine and a detector from no end position, ending in between, 4-wire
covers: [P SD 2.2.2.2.16]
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
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout of a machine and a detector from an unintended position, ending in between, 4-wire
covers: [P SD 2.2.2.2.16]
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
  - wait: 5900ms
    expect: {drive: [left, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
