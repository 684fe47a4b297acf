# The point reports that it is able again, and obeys commands.
name: Ability of two 4-wire machines returns
covers: [P SD 2.2.2.2.6, EUP-516]
mirror: true
point:
  interface: 4-wire
  ability_to_move: true
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101], last_commanded: right}
steps:
  - internal_able: false
    expect: {drive: [stop, stop], sent: [ability unable]}
  - internal_able: true
    expect: {drive: [stop, stop], sent: [ability able]}
  - command: left
    expect: {drive: [left, left], sent: [position no-end not-applicable]}
