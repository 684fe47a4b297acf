# A failure ends the movement and its timing, so it is reported once.
name: Failed movement from the other end position
covers: [P SD 2.1.1.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 1s
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Failed movement from no end position
covers: [P SD 2.1.1.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 1s
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Failed movement from an unintended position
covers: [P SD 2.1.1.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [unintended]}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 1s
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
