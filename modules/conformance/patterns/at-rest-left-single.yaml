# Every row of the detection table for a point at rest, last commanded left. Each starts from
# another position, so that the result is reported.
name: Pattern 0000, last commanded left, is no end position
covers: [Table at-rest-left]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0000}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 0001, last commanded left, is supplier specific
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0001}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0010, last commanded left, is no end position
covers: [Table at-rest-left]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0010}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 0011, last commanded left, is supplier specific
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0011}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0100, last commanded left, is supplier specific
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0100}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0101, last commanded left, is an unintended position
covers: [Table at-rest-left]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0101}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
---
name: Pattern 0110, last commanded left, is supplier specific
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0110}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 0111, last commanded left, is supplier specific, but no lasting no end position
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 0111}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
          then:
            - wait: 1m
              expect:
                one_of:
                  - sent: [position unintended not-applicable]
                  - {state: FALLBACK_MODE, sent: any, end: true}
---
name: Pattern 1000, last commanded left, is no end position
covers: [Table at-rest-left]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 1000}
    expect: {drive: [stop], sent: [position no-end not-applicable]}
---
name: Pattern 1001, last commanded left, is an unintended position
covers: [Table at-rest-left]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 1001}
    expect: {drive: [stop], sent: [position unintended not-applicable]}
---
name: Pattern 1010, last commanded left, is the left end position
covers: [Table at-rest-left]
point:
  interface: 4-wire
given: {detect: [0000], last_commanded: left}
steps:
  - detect: {1: 1010}
    expect: {drive: [stop], sent: [position left not-applicable]}
---
name: Pattern 1011, last commanded left, is supplier specific, but no lasting no end position
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 1011}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
          then:
            - wait: 1m
              expect:
                one_of:
                  - sent: [position unintended not-applicable]
                  - {state: FALLBACK_MODE, sent: any, end: true}
---
name: Pattern 1100, last commanded left, is supplier specific
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 1100}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
---
name: Pattern 1101, last commanded left, is supplier specific, but no lasting no end position
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 1101}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
          then:
            - wait: 1m
              expect:
                one_of:
                  - sent: [position unintended not-applicable]
                  - {state: FALLBACK_MODE, sent: any, end: true}
---
name: Pattern 1110, last commanded left, is supplier specific, but no lasting no end position
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 1110}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
          then:
            - wait: 1m
              expect:
                one_of:
                  - sent: [position unintended not-applicable]
                  - {state: FALLBACK_MODE, sent: any, end: true}
---
name: Pattern 1111, last commanded left, is supplier specific, but no lasting no end position
covers: [Table at-rest-left, R7]
point:
  interface: 4-wire
  max_operation_time: 6s
given: {detect: [1010], last_commanded: left}
steps:
  - detect: {1: 1111}
    expect:
      drive: [stop]
      one_of:
        - sent: [position unintended not-applicable]
        - {state: FALLBACK_MODE, sent: any, end: true}
        - sent: [position no-end not-applicable]
          then:
            - wait: 1m
              expect:
                one_of:
                  - sent: [position unintended not-applicable]
                  - {state: FALLBACK_MODE, sent: any, end: true}
