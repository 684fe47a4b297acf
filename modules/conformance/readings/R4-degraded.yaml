# The degraded position depends on the present positions alone.
name: From degraded on one side straight to the other
covers: [R4]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [left, no-end]}
steps:
  - detect: {1: right}
    expect: {drive: [stop, stop], sent: [position no-end degraded-right]}
  - detect: {1: left}
    expect: {drive: [stop, stop], sent: [position no-end degraded-left]}
---
name: Degraded again when a non-crucial machine leaves the other end
covers: [R4]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, right, no-end]}
steps:
  - detect: {2: no-end}
    expect: {drive: [stop, stop, stop], sent: [position no-end degraded-left]}
  - detect: {3: right}
    expect: {drive: [stop, stop, stop], sent: [position no-end not-degraded]}
---
name: A non-crucial detector degrades the point
covers: [R4]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: false}
given: {detect: [left, left]}
steps:
  - detect: {2: no-end}
    expect: {drive: [stop, stop], sent: [position no-end degraded-left]}
  - detect: {2: unintended}
    expect: {drive: [stop, stop], sent: [position unintended degraded-left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-degraded]}
---
name: Crucial machines at different ends are not degraded
covers: [R4]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end]}
steps:
  - detect: {2: right}
    expect: {drive: [stop, stop, stop], sent: [position no-end not-degraded]}
  - detect: {1: right}
    expect: {drive: [stop, stop, stop], sent: [position no-end degraded-right]}
