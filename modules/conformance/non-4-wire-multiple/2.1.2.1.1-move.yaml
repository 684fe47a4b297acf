# All driven machines start together. The point reports no end position once none is unintended, and
# the end position once all show it.
name: Individual drive, the first machine leaves the end position first
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.1]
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
  - detect: {2: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Individual drive, the second machine leaves the end position first
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.1]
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
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Individual drive, the first machine starts unintended
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.1]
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
  - detect: {2: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Individual drive, the second machine starts unintended
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.1]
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
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Individual drive, both machines start unintended
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.1]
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
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Individual drive from no end position
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.1]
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
  - detect: {1: left}
    expect: {drive: [stop, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Individual drive with a detector
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.1]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, stop]}
  - detect: {2: no-end}
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [left, stop]}
  - detect: {1: left}
    expect: {drive: [stop, stop]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive, the first machine leaves the end position first
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {2: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive, the second machine leaves the end position first
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive, the first machine starts unintended
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, right]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {2: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive, the second machine starts unintended
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, unintended]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive, both machines start unintended
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [unintended, unintended]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - detect: {1: no-end}
    expect: {drive: [left, left]}
  - detect: {2: no-end}
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive from no end position
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [no-end, no-end]}
steps:
  - command: left
    expect: {drive: [left, left]}
  - wait: 5900ms
    expect: {drive: [left, left]}
  - detect: {1: left}
    expect: {drive: [left, left]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
---
name: Common drive with a detector
covers: [P SD 2.1.2.1.1, P SD 2.1.2.3.2]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  common_drive: true
  machines:
    - {drive: true, crucial: true}
    - {drive: false, crucial: true}
given: {detect: [right, right]}
steps:
  - command: left
    expect: {drive: [left, stop]}
  - detect: {2: no-end}
    expect: {drive: [left, stop], sent: [position no-end not-applicable]}
  - detect: {1: no-end}
    expect: {drive: [left, stop]}
  - detect: {1: left}
    expect: {drive: [left, stop]}
  - detect: {2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
