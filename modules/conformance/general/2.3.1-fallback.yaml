# FALLBACK_MODE stops the motors and the timing.
name: Fallback during a movement, non-4-wire, one machine
covers: [P SD 2.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [no-end]}
steps:
  - command: left
    expect: {drive: [left]}
  - fallback: true
    expect: {drive: [stop], state: FALLBACK_MODE}
  - wait: 1m
    expect: {drive: [stop]}
  - command: right
    expect: {drive: [stop]}
---
name: Fallback during a movement, non-4-wire, two machines
covers: [P SD 2.3.1]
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
  - fallback: true
    expect: {drive: [stop, stop], state: FALLBACK_MODE}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - command: right
    expect: {drive: [stop, stop]}
---
name: Fallback during a movement, 4-wire, one machine
covers: [P SD 2.3.1]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - fallback: true
    expect: {drive: [stop], state: FALLBACK_MODE}
  - wait: 1m
    expect: {drive: [stop]}
  - command: right
    expect: {drive: [stop]}
---
name: Fallback during a movement, 4-wire, two machines
covers: [P SD 2.3.1]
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
  - fallback: true
    expect: {drive: [stop, stop], state: FALLBACK_MODE}
  - wait: 1m
    expect: {drive: [stop, stop]}
  - command: right
    expect: {drive: [stop, stop]}
