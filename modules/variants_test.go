package modules_test

// variant is a deliberately wrong logic: the reference with one piece of source replaced.
type variant struct {
	name string
	// caughtBy is an ID under covers:. A scenario with that ID must fail.
	caughtBy string
	// file is in reference/logic, and holds right exactly once.
	file, right, wrong string
}

var variants = []variant{
	// Commands
	{"a second identical command is lost", "R1", "receive.go",
		"p.move(p.in.Command)", "if p.in.Command != p.in.LastCommanded { p.move(p.in.Command) }"},
	{"a repeat restarts the timer", "R1", "control.go",
		"if p.required != side {", "if true {"},
	{"a command is obeyed while unable", "P SD 2.3.5", "receive.go",
		" || !p.out.Able {", " {"},
	{"a reversal does not restart the timer", "R2", "control.go",
		"p.required, p.begun = side, true\n\tp.startTimer()", "if !p.moving() { p.startTimer() }; p.required, p.begun = side, true"},
	{"a reversal is not remembered", "R2", "receive.go",
		"p.out.LastCommanded = p.in.Command", "if !p.moving() { p.out.LastCommanded = p.in.Command }"},
	{"a command to the present position does not arm the redrive", "R2", "control.go",
		"if p.cfg.Redrive {", "if p.cfg.Redrive && !p.liesAt(side) {"},
	{"a reversal before leaving does not stop the motor", "P SD 2.1.1.1.6", "control.go",
		"p.stop()\n\t\treturn", "return"},
	{"a command to the present position starts a movement", "P SD 2.3.6", "control.go",
		"if p.liesAt(side) {", "if p.liesAt(side) && p.moving() {"},

	// Redrive
	{"a redrive is tried again", "R3", "control.go",
		"p.redriving == redriveArmed &&", "p.redriving != redriveOff && !p.moving() &&"},
	{"a redrive uses the position from before the boot", "R3", "control.go",
		"case p.redriving == redriveOff:", "case !p.cfg.Redrive:"},
	{"a redrive starts when the ability returns", "R3", "control.go",
		"case p.redriving == redriveOff:", "case p.redriving == redriveOff || !p.out.Able:"},
	{"there is no redrive from an unintended position", "R3", "control.go",
		"if lost && p.out.Able {", "if lost && p.out.Able && p.out.Position != abi.UnintendedPosition {"},
	{"a redrive needs the PDI", "P SD 2.1.1.2.1", "control.go",
		"if lost && p.out.Able {", "if lost && p.out.Able && p.in.PDI == abi.PDIEstablished {"},
	{"a redrive ignores the ability", "P SD 2.1.1.3.10", "control.go",
		"if lost && p.out.Able {", "if lost {"},
	{"a point redrives without the option", "P SD 2.1.1.3.3", "control.go",
		"if p.cfg.Redrive {", "if true {"},

	// Timing and failure
	{"the timer is 100 ms short", "P SD 2.1.1.3.1", "failure.go",
		"p.cfg.MaxOperationMillis", "max(1, p.cfg.MaxOperationMillis-100)"},
	{"the timer ignores the configuration", "P SD 2.1.1.3.1", "failure.go",
		"p.cfg.MaxOperationMillis", "6000"},
	{"only a timeout is a failure", "P SD 2.1.1.3.2", "failure.go",
		" || p.in.Event == abi.EventMovementFailed", ""},
	{"a point at rest can fail", "C6", "failure.go",
		"if failure && p.moving() {", "if failure {"},

	// Overall and degraded position
	{"the end position ignores non-crucial machines", "P SD 2.1.2.4.7", "overall.go",
		"for _, m := range p.machines() {", "for i, m := range p.machines() { if !p.cfg.Crucial[i] { continue }"},
	{"only the last machine can be unintended", "P SD 2.1.2.4.2", "overall.go",
		"unintended = unintended || m", "unintended = m"},
	{"an unintended position is reported without the option", "C5", "overall.go",
		"unintended && p.cfg.UnintendedPosition", "unintended"},
	{"degraded outlasts the loss of a sole crucial machine", "R4", "degraded.go",
		"case p.degradedAt(abi.Left):", "case p.degradedAt(abi.Left) || p.told.degraded == abi.DegradedLeft && p.out.Machine[0] == abi.NoEndPosition && !p.cfg.Crucial[1]:"},
	{"degraded allows a non-crucial machine at the other end", "R4", "degraded.go",
		" || m == side.Opposite().Position()", ""},
	{"an unintended non-crucial machine does not degrade", "P SD 2.1.2.4.8", "degraded.go",
		"missing = true", "missing = missing || m == abi.NoEndPosition"},
	{"only crucial machines give not degraded", "P SD 1.3.1.2.1", "degraded.go",
		"return abi.DegradedNotApplicable", "return abi.NotDegraded"},

	// Non-4-wire machines
	{"common drive stops each machine on its own", "P SD 2.1.2.3.2", "non4wire.go",
		" || p.cfg.CommonDrive", ""},
	{"individual drive waits for all machines", "P SD 2.1.2.3.1", "non4wire.go",
		"p.cfg.CommonDrive", "true"},
	{"a detector is driven", "P SD 2.1.2.1.1", "non4wire.go",
		"p.cfg.Driven[i] && ", ""},

	// 4-wire machines
	{"reached never stops the motor", "EUP-576", "patterns.go",
		"return pattern == side.Pattern()", "return false"},
	{"the end that the point starts from counts as reached", "R13", "patterns.go",
		"pattern == side.Pattern()", "pattern == side.Pattern() || pattern == side.Opposite().Pattern()"},
	{"reached is reported as the end position", "R6", "fourwire.go",
		" && p.settled()", ""},
	{"a stopped machine is read while another runs", "R6", "fourwire.go",
		"if resting {", "if resting || !p.begun && p.in.Settled[i] {"},
	{"reached stops the timer", "R6", "fourwire.go",
		"p.running = running", "if running == 0 { p.stopTimer() }; p.running = running"},
	{"the first machine to reach the end stops all", "P SD 2.2.2.1.1", "fourwire.go",
		"!reached(p.in.Detect[i], p.required)", "!reached(p.in.Detect[i], p.required) && !reached(p.in.Detect[0], p.required)"},
	{"a machine that has reached the end starts again", "C1", "fourwire.go",
		"(starts || p.running.has(i))", "p.cfg.Driven[i]"},

	// 4-wire tables
	{"a point never commanded has no end position", "R5", "patterns.go",
		"table := &detectionTables[lastCommanded]", "if lastCommanded == abi.NoSide { return abi.NoEndPosition }; table := &detectionTables[lastCommanded]"},
	{"a short circuit is no end position for ever", "R7", "patterns.go",
		"supplierSpecific = abi.UnintendedPosition", "supplierSpecific = abi.NoEndPosition"},
	{"the tables of the two sides are swapped", "Table at-rest-right", "patterns.go",
		"detectionTables[lastCommanded]", "detectionTables[lastCommanded.Opposite()]"},
	{"the last commanded position is not used", "Eu.P.6803", "patterns.go",
		"detectionTables[lastCommanded]", "detectionTables[abi.NoSide]"},
	{"rows 1000 and 1001 of the left table are swapped", "Table at-rest-left", "patterns.go",
		"abi.UnintendedPosition,\n\t\t0b1000: abi.NoEndPosition,\n\t\t0b1001: abi.UnintendedPosition,",
		"abi.UnintendedPosition, 0b1001: abi.NoEndPosition, 0b1000: abi.UnintendedPosition,"},
	{"row 0010 is missing for a point never commanded", "Table at-rest-none", "patterns.go",
		"0b0010: abi.NoEndPosition,\n\t\t0b0100:", "0b0100:"},
	{"reached ignores the contacts that must be open", "Table moving-left", "patterns.go",
		"pattern == side.Pattern()", "pattern&side.Pattern() == side.Pattern()"},

	// The PDI and the reports
	{"the status report is not remembered", "R8", "report.go",
		"p.reportStatus()\n", "p.reportStatus(); p.told = told{}\n"},
	{"a closed PDI stops the movement", "R9", "receive.go",
		"p.in.PDI == abi.PDINotReady", "p.in.PDI != abi.PDIEstablished"},
	{"a suspended PDI does not stop the movement", "R9", "control.go",
		" || p.withdrawn()", ""},
	{"a failure without a PDI is reported later", "R9", "report.go",
		"p.told.established = true", "p.failed = p.failed || !p.told.established && !p.moving() && p.in.LastCommanded != abi.NoSide && !p.liesAt(p.in.LastCommanded); p.told.established = true"},
	{"a suspended PDI stops a redrive", "C3", "receive.go",
		"p.commanded && ", ""},
	{"losing the ability is a failed movement", "R10", "control.go",
		"if arrived ||", "p.failed = unable && p.moving(); if arrived ||"},
	{"the status report starts with the ability", "R11", "report.go",
		"p.sendPosition()\n\tif p.cfg.AbilityToMove {\n\t\tp.sendAbility()\n\t}", "if p.cfg.AbilityToMove { p.sendAbility() }; p.sendPosition()"},
	{"a change of degraded alone is not reported", "P SD 2.1.2.4.10", "report.go",
		" || p.out.Degraded != p.told.degraded", ""},

	// Ability to move
	{"a change of ability is sent as a position", "EUP-516", "report.go",
		"p.told.unable {\n\t\tp.sendAbility()", "p.told.unable { p.told.unable = !p.out.Able; p.sendPosition()"},
	{"losing the ability does not stop the motor", "P SD 2.1.1.3.7", "control.go",
		"unable := !p.out.Able", "unable := false"},
	{"the internal trigger is ignored", "P SD 1.3.1.1.2", "ability.go",
		"able := p.in.InternalAble", "able := true"},
	{"the ability is observed without the option", "C5", "ability.go",
		" || !p.cfg.AbilityToMove", ""},
	{"only four machines can be unable", "R12", "ability.go",
		"if p.cfg.Driven[i] &&", "if i < 4 && p.cfg.Driven[i] &&"},
}
