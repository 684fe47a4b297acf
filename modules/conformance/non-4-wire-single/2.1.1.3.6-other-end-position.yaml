# The detection jumps from one end to the other. The arrow in the diagram means
# End_Position_Detected.
name: One end position straight after the other
covers: [P SD 2.1.1.3.6, R13]
mirror: true
point:
  interface: non-4-wire
  max_operation_time: 6s
given: {detect: [right], last_commanded: right}
steps:
  - detect: {1: left}
    expect: {drive: [stop], sent: [position left not-applicable]}
  - wait: 1m
    expect: {drive: [stop]}
