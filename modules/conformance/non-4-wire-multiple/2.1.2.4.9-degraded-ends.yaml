# The degraded position ends when the last non-crucial machine is back.
name: No longer degraded when the first non-crucial machine is the last to leave no end position
covers: [P SD 2.1.2.4.9]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, no-end]}
steps:
  - detect: {4: left}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {3: left}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
---
name: No longer degraded when the second non-crucial machine is the last to leave no end position
covers: [P SD 2.1.2.4.9]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, no-end, no-end]}
steps:
  - detect: {3: left}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {4: left}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
---
name: No longer degraded when the first non-crucial machine is the last to leave an unintended position
covers: [P SD 2.1.2.4.9]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, unintended, unintended]}
steps:
  - detect: {4: left}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {3: left}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
---
name: No longer degraded when the second non-crucial machine is the last to leave an unintended position
covers: [P SD 2.1.2.4.9]
mirror: true
point:
  interface: non-4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [left, left, unintended, unintended]}
steps:
  - detect: {3: left}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {4: left}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
