name: Timeout after leaving the end position
covers: [P SD 2.1.1.3.1]
given: {detect: [right]}
steps:
  - command: left
    expect: {drive: [left]}
  - detect: {1: no-end}
    expect: {drive: [left], sent: [position no-end not-applicable]}
  - wait: 6s
    expect: {drive: [stop], sent: [movement-failed]}
