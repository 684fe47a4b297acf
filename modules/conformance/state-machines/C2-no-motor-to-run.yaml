# A movement is timed even when only a detector keeps the point from its end position.
name: Timeout while waiting for a detector
covers: [C2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [left, no-end]}
steps:
  - command: left
    expect: {drive: [stop, stop]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
---
name: Timeout of a redrive while waiting for a detector
covers: [C2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  redrive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [left, left]}
steps:
  - command: left
    expect: {drive: [stop, stop]}
  - detect: {2: no-end}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [stop, stop]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
