# Only a movement can fail.
name: A failure at rest is ignored, non-4-wire, one machine
covers: [C6]
mirror: true
point:
  interface: non-4-wire
given: {detect: [no-end]}
steps:
  - movement_failed: true
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - movement_failed: true
    expect: {drive: [stop]}
---
name: A failure at rest is ignored, non-4-wire, two machines
covers: [C6]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - movement_failed: true
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - movement_failed: true
    expect: {drive: [stop, stop]}
---
name: A failure at rest is ignored, 4-wire, one machine
covers: [C6]
mirror: true
point:
  interface: 4-wire
given: {detect: [0000], last_commanded: right}
steps:
  - movement_failed: true
    expect: {drive: [stop]}
  - command: left
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - movement_failed: true
    expect: {drive: [stop]}
---
name: A failure at rest is ignored, 4-wire, two machines
covers: [C6]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0000, 0000], last_commanded: right}
steps:
  - movement_failed: true
    expect: {drive: [stop, stop]}
  - command: left
    expect: {drive: [left, left]}
  - movement_failed: true
    expect: {drive: [stop, stop], sent: [movement-failed]}
  - movement_failed: true
    expect: {drive: [stop, stop]}
