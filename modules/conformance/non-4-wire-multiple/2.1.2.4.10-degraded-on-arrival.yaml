# The point becomes degraded when the last crucial machine arrives ahead of a non-crucial one.
name: Degraded when the first crucial machine arrives last, a non-crucial one in no end position
covers: [P SD 2.1.2.4.10]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [no-end, no-end, no-end, left]}
steps:
  - detect: {2: left}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {1: left}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
---
name: Degraded when the second crucial machine arrives last, a non-crucial one in no end position
covers: [P SD 2.1.2.4.10]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [no-end, no-end, no-end, left]}
steps:
  - detect: {1: left}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {2: left}
    expect: {drive: [stop, stop, stop, stop], sent: [position no-end degraded-left]}
---
name: Degraded on the way of a movement
covers: [P SD 2.1.2.4.10]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end degraded-right]}
  - detect: {1: no-end}
    expect: {drive: [left, left], sent: [position no-end not-degraded]}
  - detect: {1: left}
    expect: {drive: [stop, left], sent: [position no-end degraded-left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-degraded]}
  - wait: 1m
    expect: {drive: [stop, stop]}
