# Every row of the detection table for a point at rest, never commanded. Each starts from another
# position, so that the result is reported.
name: Pattern 0000, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 0001, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 0001}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 0010, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 0010}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 0011, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 0011}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0100, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 0100}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 0101, never commanded, is the right end position
covers: [Table at-rest-none, R5]
point:
  interface: 4-wire
given: {detect: [0000]}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position right not-applicable]}
---
name: Pattern 0110, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 0110}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0111, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 0111}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1000, never commanded, is no end position
covers: [Table at-rest-none]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 1000}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 1001, never commanded, is an unintended position
covers: [Table at-rest-none]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
---
name: Pattern 1010, never commanded, is the left end position
covers: [Table at-rest-none, R5]
point:
  interface: 4-wire
given: {detect: [0000]}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: Pattern 1011, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 1011}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1100, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 1100}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1101, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 1101}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1110, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 1110}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1111, never commanded, is supplier specific
covers: [Table at-rest-none, R7]
point:
  interface: 4-wire
given: {detect: [0101]}
steps:
  - detect: {1: 1111}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
