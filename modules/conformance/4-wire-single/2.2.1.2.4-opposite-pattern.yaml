# The pattern of the side that was not commanded is an unintended position: the point has been
# trailed.
name: Opposite pattern after the end position
covers: [P SD 2.2.1.2.4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0101], last_commanded: right}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
---
name: Opposite pattern after no end position
covers: [P SD 2.2.1.2.4]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
