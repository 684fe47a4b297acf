# All machines jump from one end to the other at once.
name: Both machines change ends at once
covers: [P SD 2.1.2.4.4]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right], last_commanded: right}
steps:
  - detect: {1: left, 2: left}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop, stop]}
