# Every row of the detection table for a point at rest, never commanded, at the second of two
# machines. Each starts from another position, so that the result is reported.
name: Pattern 0000 at the second machine, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 0000}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: Pattern 0001 at the second machine, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 0001}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: Pattern 0010 at the second machine, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 0010}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: Pattern 0011 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 0011}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0100 at the second machine, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 0100}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: Pattern 0101 at the second machine, never commanded, is the right end position
covers: [Table at-rest-none, R5]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0000]}
steps:
  - detect: {2: 0101}
    expect: {drive: [stop, stop], sent: [position right not-applicable]}
---
name: Pattern 0110 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 0110}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0111 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 0111}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1000 at the second machine, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 1000}
    expect: {drive: [stop, stop], sent: [position no-end not-applicable]}
---
name: Pattern 1001 at the second machine, never commanded, is an unintended position
covers: [Table at-rest-none]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 1001}
    expect: {drive: [stop, stop], sent: [position unintended not-applicable]}
---
name: Pattern 1010 at the second machine, never commanded, is the left end position
covers: [Table at-rest-none, R5]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [1010, 0000]}
steps:
  - detect: {2: 1010}
    expect: {drive: [stop, stop], sent: [position left not-applicable]}
---
name: Pattern 1011 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 1011}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1100 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 1100}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1101 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 1101}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1110 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 1110}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1111 at the second machine, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
  machines:
    - {drive: true, crucial: true}
    - {drive: true, crucial: true}
given: {detect: [0101, 0101]}
steps:
  - detect: {2: 1111}
    expect:
      drive: [stop, stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
