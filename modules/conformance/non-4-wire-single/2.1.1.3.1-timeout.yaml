# The motor stops exactly when Con_tmax_Point_Operation has passed.
name: Timeout from the other end position
covers: [P SD 2.1.1.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Timeout from no end position
covers: [P SD 2.1.1.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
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
name: Timeout from an unintended position
covers: [P SD 2.1.1.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [unintended]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left]}
  - wait: 100ms
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Timeout with an operation time of 100ms
covers: [P SD 2.1.1.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 100ms
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 99ms
    expect: {drive: [left]}
  - wait: 1ms
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Timeout with an operation time of 30s
covers: [P SD 2.1.1.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 30s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 29999ms
    expect: {drive: [left]}
  - wait: 1ms
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
