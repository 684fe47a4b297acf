# A redrive needs no PDI, not even one that is ready.
name: Redrive while released for maintenance
covers: [C3]
mirror: true
point:
  interface: non-4-wire
  redrive: true
given: {detect: [right]}
steps:
  - command: right
    expect: {drive: [stop]}
  - pdi: release
    expect: {drive: [stop]}
  - detect: {1: no-end}
    expect: {drive: [right]}
  - detect: {1: right}
    expect: {drive: [stop]}
