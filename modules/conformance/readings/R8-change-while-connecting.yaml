# The status report is the base for later reports: nothing is left out, and nothing is sent twice.
name: Changes before and after the status report, non-4-wire, one machine
covers: [R8]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
given: {detect: [right]}
steps:
  - pdi: close
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [stop]}
  - internal_able: false
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable, ability unable]}
  - detect: {1: right}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
---
name: Changes before and after the status report, non-4-wire, two machines
covers: [R8]
mirror: true
point:
  interface: non-4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [right, right]}
steps:
  - pdi: close
    expect: {drive: [stop, stop]}
  - detect: {1: no-end}
    expect: {drive: [stop, stop]}
  - internal_able: false
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable, ability unable]}
  - detect: {1: right}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
---
name: Changes before and after the status report, 4-wire, one machine
covers: [R8]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
given: {detect: [0101], last_commanded: right}
steps:
  - pdi: close
    expect: {drive: [stop]}
  - detect: {1: 0000}
    expect: {drive: [stop]}
  - internal_able: false
    expect: {drive: [stop]}
  - pdi: connect
    expect: {drive: [stop], sent: [position no-end not-applicable, ability unable]}
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position right not-applicable]}
  - internal_able: true
    expect: {drive: [stop], sent: [ability able]}
---
name: Changes before and after the status report, 4-wire, two machines
covers: [R8]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - pdi: close
    expect: {drive: [stop, stop]}
  - detect: {1: 0000}
    expect: {drive: [stop, stop]}
  - internal_able: false
    expect: {drive: [stop, stop]}
  - pdi: connect
    expect: {drive: [stop, stop], sent: [position no-end not-applicable, ability unable]}
  - detect: {1: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
