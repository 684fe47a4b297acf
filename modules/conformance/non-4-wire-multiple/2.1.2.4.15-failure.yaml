# A failure stops all machines and the timing.
name: Failed movement of two machines from the other end position
covers: [P SD 2.1.2.4.15]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - wait: 1s
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Failed movement of two machines from no end position
covers: [P SD 2.1.2.4.15]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - wait: 1s
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Failed movement of two machines from an unintended position
covers: [P SD 2.1.2.4.15]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, unintended]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - wait: 1s
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
