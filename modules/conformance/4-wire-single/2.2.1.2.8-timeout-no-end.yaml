# After the timeout the detection shows no end position, which has been reported already.
name: 4-wire timeout from the other end position, ending in between
covers: [P SD 2.2.1.2.8]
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
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire timeout from no end position, ending in between
covers: [P SD 2.2.1.2.8]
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
  - wait: 1m
    expect: {drive: [stop]}
---
name: 4-wire timeout from an unintended position, ending in between
covers: [P SD 2.2.1.2.8]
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
  - wait: 1m
    expect: {drive: [stop]}
