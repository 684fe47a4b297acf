package abi

// Sensors is what the point machines tell the point.
type Sensors struct {
	Detect [MaxMachines]Detection
	// Able is Information_Ability_To_Move_Point. It is always true for a detector only.
	Able [MaxMachines]bool
	// Settled is true for a 4-wire machine once its detection voltage has been on
	// for the settling time. Until then its pattern can mean "reached", but never
	// "detected". It is always false for a non-4-wire machine.
	Settled [MaxMachines]bool
	// InternalAble is false while a condition inside the subsystem keeps it from moving the point.
	InternalAble bool
}

// Actuators is what the point tells its machines. The zero value is all off.
type Actuators struct {
	Drive [MaxMachines]Drive
	// DetectionVoltage applies to 4-wire machines, and never together with a drive.
	DetectionVoltage [MaxMachines]bool
}

// Driving reports whether any motor is on.
func (a *Actuators) Driving() bool { return a.Drive != [MaxMachines]Drive{} }

// Input is the event of one step and everything that the module may observe.
type Input struct {
	Event Event
	// Command is the commanded side of an EventMove, and otherwise NoSide.
	Command   Side
	Operation Operation
	PDI       PDI
	// LastCommanded is Output.LastCommanded of the step before. The host retains
	// it across reboots and activations; it is NoSide until the first command ever.
	LastCommanded Side
	Sensors
}

// State is the module's whole memory between two steps. The host does not interpret it.
type State [StateSize]byte

// Observed is the module's present view of the point, for the local display and diagnosis.
type Observed struct {
	Position Position
	Degraded Degraded
	// Able is the observed ability to move. It is true where ability is not observed.
	Able bool
	// Required is the side that the point is being moved to, from the start of a
	// movement or redrive to its end, and otherwise NoSide.
	Required Side
	Machine  [MaxMachines]Position
}

// MaxReports is the largest number of reports in one step.
const MaxReports = 4

// Report is one SCI-P message. The fields that its kind does not use are zero.
type Report struct {
	Kind     ReportKind
	Position Position
	Degraded Degraded
	Able     bool
}

// String spells the report as scenario files do.
func (r Report) String() string {
	switch {
	case r.Kind == ReportPosition:
		return "position " + r.Position.String() + " " + r.Degraded.String()
	case r.Kind == ReportAbility && r.Able:
		return "ability able"
	case r.Kind == ReportAbility:
		return "ability unable"
	default:
		return r.Kind.String()
	}
}

// Output is the result of one step. It starts as zero in every step, so a module
// restates its actuators, its observations and LastCommanded each time.
type Output struct {
	Actuators
	Observed
	// LastCommanded is Input.Command if the module accepts it, and otherwise Input.LastCommanded.
	LastCommanded Side
	// Fatal asks for FALLBACK_MODE (SIL_Not_Fulfilled).
	Fatal bool
	Timer TimerRequest
	// TimerMillis is at least 1 with TimerStart, and otherwise 0.
	TimerMillis uint32
	// Reports are sent in order, up to the first of kind NoReport. There may be
	// some only with PDIEstablished or in an EventStatusReport step.
	Reports [MaxReports]Report
}

// Sent returns the reports of the step.
func (o *Output) Sent() []Report {
	n := 0
	for n < MaxReports && o.Reports[n].Kind != NoReport {
		n++
	}
	return o.Reports[:n]
}

// Send appends a report. It panics on one more than MaxReports, which the host sees as a trap.
func (o *Output) Send(r Report) { o.Reports[len(o.Sent())] = r }
