# The timeout stops every machine that still runs.
name: Timeout after the first machine has left the end position
covers: [P SD 2.1.2.4.14]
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
  - detect: {1: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout after the first machine has left an unintended position
covers: [P SD 2.1.2.4.14]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout after the second machine has left the end position
covers: [P SD 2.1.2.4.14]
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
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout after the second machine has left an unintended position
covers: [P SD 2.1.2.4.14]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, unintended]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout of two machines from no end position
covers: [P SD 2.1.2.4.14]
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
  - wait: 5900ms
    expect: {drive: [left, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Timeout after one machine has arrived
covers: [P SD 2.1.2.4.14]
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
  - wait: 2s
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - wait: 3900ms
    expect: {drive: [stop, left]}
  - wait: 100ms
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop, stop]}
