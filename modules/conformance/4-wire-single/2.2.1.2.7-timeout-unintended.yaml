# After the timeout the detection shows an unintended position.
name: 4-wire timeout from the other end position, ending unintended
covers: [P SD 2.2.1.2.7]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire timeout from no end position, ending unintended
covers: [P SD 2.2.1.2.7]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire timeout from an unintended position, ending unintended
covers: [P SD 2.2.1.2.7]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1001], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - detect: {1: 0000}
    expect: {drive: [left]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire timeout without leaving the other end
covers: [P SD 2.2.1.2.7, R11]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed, position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
