# The point has no end position before or after, so only the failure is reported.
name: 4-wire failure from no end position
covers: [P SD 2.2.1.2.10]
mirror: true
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [0000], last_commanded: right}
steps:
  - command: left
    expect: {drive: [left]}
  - wait: 1s
    expect: {drive: [left]}
  - movement_failed: true
    expect: {drive: [stop], sent: [movement-failed]}
  - wait: 1m
    expect: {drive: [stop]}
