# The degraded position ends when the last non-crucial machine is back.
name: No longer degraded when the first non-crucial machine is the last to leave no end position, 4-wire
covers: [P SD 2.2.2.2.9]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 0000, 0000], last_commanded: left}
steps:
  - detect: {4: 1010}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {3: 1010}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
---
name: No longer degraded when the second non-crucial machine is the last to leave no end position, 4-wire
covers: [P SD 2.2.2.2.9]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 0000, 0000], last_commanded: left}
steps:
  - detect: {3: 1010}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {4: 1010}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
---
name: No longer degraded when the first non-crucial machine is the last to leave an unintended position, 4-wire
covers: [P SD 2.2.2.2.9]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1001, 1001], last_commanded: left}
steps:
  - detect: {4: 1010}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {3: 1010}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
---
name: No longer degraded when the second non-crucial machine is the last to leave an unintended position, 4-wire
covers: [P SD 2.2.2.2.9]
mirror: true
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
    - {drive: true, crucial: false}
    - {drive: true, crucial: false}
given: {detect: [1010, 1010, 1001, 1001], last_commanded: left}
steps:
  - detect: {3: 1010}
    expect: {drive: [stop, stop, stop, stop]}
  - detect: {4: 1010}
    expect: {drive: [stop, stop, stop, stop], sent: [position left not-degraded]}
