# What each stimulus and start does, seen through a correct logic.
name: A timer of exactly the waited time fires
steps:
  - {command: left, expect: {drive: left, timer: 6s, last_commanded: left, observed: {required: left}}}
  - {wait: 5999ms, expect: {drive: left, timer: 1ms}}
  - {wait: 1ms, expect: {drive: stop, sent: movement-failed, timer: stopped}}
---
name: All machines change at once
point: {machines: [{}, {}]}
steps:
  - {detect: {1: left, 2: left}, expect: {sent: position left not-applicable}}
---
name: A closed or lost PDI takes no command, and a new one starts with the status report
point: {ability_to_move: true}
steps:
  - {pdi: connect, expect: {state: operational}}
  - {pdi: close, expect: {state: initialising}}
  - {command: left, expect: {drive: stop, last_commanded: none}}
  - {detect: no-end}
  - {pdi: connect, expect: {state: operational, sent: [position no-end not-applicable, ability able]}}
  - {pdi: lose, expect: {state: initialising}}
  - {command: left, expect: {drive: stop}}
  - {internal_able: false}
  - {pdi: connect, expect: {sent: [position no-end not-applicable, ability unable]}}
---
name: A released point is ready again after 10 s
steps:
  - {pdi: release, expect: {state: initialising}}
  - {wait: 9999ms}
  - {pdi: connect, expect: {state: initialising}}
  - {wait: 1ms}
  - {pdi: connect, expect: {state: operational, sent: position right not-applicable}}
---
name: Reset, fallback and power stop the motor and leave the PDI down
steps:
  - {command: left, expect: {drive: left}}
  - {reset: true, expect: {drive: stop, state: initialising, timer: stopped, last_commanded: left}}
  - &connect {pdi: connect, expect: {state: operational, sent: position right not-applicable}}
  - {command: left, expect: {drive: left}}
  - {fallback: true, expect: {drive: stop, state: fallback_mode, timer: stopped}}
  - {pdi: connect, expect: {state: fallback_mode}}
  - {reset: true, expect: {state: initialising}}
  - *connect
  - {command: left, expect: {drive: left}}
  - {power: off, expect: {drive: stop, state: no_operating_voltage}}
  - {pdi: connect, expect: {state: no_operating_voltage}}
  - {wait: 1m}
  - {power: on, expect: {drive: stop, state: initialising, last_commanded: left}}
  - *connect
---
name: The host detects a failure
steps:
  - {command: left}
  - {movement_failed: true, expect: {drive: stop, sent: movement-failed}}
---
name: A detector has no ability input
point: {ability_to_move: true, machines: [{}, {drive: false}]}
steps:
  - {able: {2: false}}
  - {able: {1: false}, expect: {sent: ability unable}}
---
name: An unpowered start
point: {ability_to_move: true}
given: {power: off, able: false, detect: unintended}
steps:
  - {wait: 0s, expect: {state: no_operating_voltage}}
  - {power: on, expect: {state: initialising}}
  - {pdi: connect, expect: {sent: [position unintended not-applicable, ability unable]}}
---
name: The retained position decides what a pattern means
mirror: true
point: {interface: 4-wire}
given: {pdi: down, detect: 0101, last_commanded: left}
steps:
  - {pdi: connect, expect: {sent: position unintended not-applicable, detection_voltage: on}}
---
name: Settling can be held back
mirror: true
point: {interface: 4-wire}
steps:
  - {settled: false, expect: {observed: {position: right}}}
  - {command: left, expect: {drive: left, detection_voltage: off, sent: position no-end not-applicable}}
  - {detect: 1010, expect: {drive: stop, detection_voltage: on, timer: running}}
  - {settled: true, expect: {sent: position left not-applicable, timer: stopped}}
