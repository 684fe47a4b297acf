package gpio

import "fmt"

// Role is what a line is for.
type Role uint8

// The roles. Their values are released, so new ones go at the end.
const (
	PowerGood Role = iota
	InternalAble
	Reset
	Heartbeat
	LampMoving
	LampLeft
	LampRight
	LampUnintended
	LampBooting
	LampInitialising
	LampOperational
	LampFallbackMode

	DetectLeft
	DetectRight
	DetectUnintended
	PatternA
	PatternB
	PatternC
	PatternD
	Able
	DriveLeft
	DriveRight
	DetectionVoltage
	LampMachineMoving
	LampMachineEnd
	LampMachineNoEnd
	LampMachineUnintended

	LampChannel1
	LampChannel2
	RelayClosed
	ContactSupply

	DetectNotLeft
	DetectNotRight
	DetectNotUnintended
	CutOut
	Overload
	DriveEnable
	DriveLeftClosed
	DriveRightClosed
	DriveEnableClosed
	DetectionVoltageClosed

	ResetTest
	LampCurrent

	roleCount
)

// traits is a set of the things that roles have in common.
type traits uint8

const (
	perMachine traits = 1 << iota
	input
	// safeActive is an input that is taken to be active when its level is in doubt.
	safeActive
	// detects is an input that has a say in an end position.
	detects
	// testable is an input that no throw changes, so that only the contact supply can prove it.
	testable
	// readsBack is an input that shows a contactor or the safety relay.
	readsBack
	drives
	lamp
)

var roles = [roleCount]struct {
	name string
	traits
}{
	PowerGood:              {"power_good", input | testable},
	InternalAble:           {"internal_able", input | testable},
	Reset:                  {"reset", input},
	Heartbeat:              {"heartbeat", 0},
	LampMoving:             {"lamp_moving", lamp},
	LampLeft:               {"lamp_left", lamp},
	LampRight:              {"lamp_right", lamp},
	LampUnintended:         {"lamp_unintended", lamp},
	LampBooting:            {"lamp_booting", lamp},
	LampInitialising:       {"lamp_initialising", lamp},
	LampOperational:        {"lamp_operational", lamp},
	LampFallbackMode:       {"lamp_fallback_mode", lamp},
	LampChannel1:           {"lamp_channel_1", lamp},
	LampChannel2:           {"lamp_channel_2", lamp},
	RelayClosed:            {"relay_closed", input | safeActive | readsBack},
	ContactSupply:          {"contact_supply", 0},
	ResetTest:              {"reset_test", 0},
	LampCurrent:            {"lamp_current", input},
	DetectLeft:             {"detect_left", perMachine | input | detects},
	DetectRight:            {"detect_right", perMachine | input | detects},
	PatternA:               {"pattern_a", perMachine | input | detects},
	PatternB:               {"pattern_b", perMachine | input | detects},
	PatternC:               {"pattern_c", perMachine | input | detects},
	PatternD:               {"pattern_d", perMachine | input | detects},
	DetectNotLeft:          {"detect_not_left", perMachine | input | detects | safeActive},
	DetectNotRight:         {"detect_not_right", perMachine | input | detects | safeActive},
	DetectUnintended:       {"detect_unintended", perMachine | input | safeActive | testable},
	DetectNotUnintended:    {"detect_not_unintended", perMachine | input | testable},
	Able:                   {"able", perMachine | input | testable},
	CutOut:                 {"cut_out", perMachine | input | safeActive | testable},
	Overload:               {"overload", perMachine | input | safeActive | testable},
	DriveLeft:              {"drive_left", perMachine | drives},
	DriveRight:             {"drive_right", perMachine | drives},
	DriveEnable:            {"drive_enable", perMachine | drives},
	DetectionVoltage:       {"detection_voltage", perMachine},
	DriveLeftClosed:        {"drive_left_closed", perMachine | input | safeActive | readsBack},
	DriveRightClosed:       {"drive_right_closed", perMachine | input | safeActive | readsBack},
	DriveEnableClosed:      {"drive_enable_closed", perMachine | input | safeActive | readsBack},
	DetectionVoltageClosed: {"detection_voltage_closed", perMachine | input | safeActive | readsBack},
	LampMachineMoving:      {"lamp_moving", perMachine | lamp},
	LampMachineEnd:         {"lamp_end_position", perMachine | lamp},
	LampMachineNoEnd:       {"lamp_no_end_position", perMachine | lamp},
	LampMachineUnintended:  {"lamp_unintended", perMachine | lamp},
}

// contactors pairs each output that switches a contactor with the input that reads it back.
var contactors = [...]struct{ coil, closed Role }{
	{DriveLeft, DriveLeftClosed}, {DriveRight, DriveRightClosed},
	{DriveEnable, DriveEnableClosed}, {DetectionVoltage, DetectionVoltageClosed},
}

// Roles returns the roles of a machine, or those of the point as a whole.
func Roles(ofMachine bool) []Role {
	var found []Role
	for r := range roleCount {
		if r.ofMachine() == ofMachine {
			found = append(found, r)
		}
	}
	return found
}

// String returns the key of the role in point.yaml.
func (r Role) String() string { return roles[r].name }

// IsInput reports whether the controller reads a line of this role.
func (r Role) IsInput() bool { return r.is(input) }

func (r Role) ofMachine() bool { return r.is(perMachine) }

func (r Role) is(t traits) bool { return roles[r].traits&t != 0 }

// Signal is one input or output of a point.
type Signal struct {
	Role Role
	// Machine counts from 0, and is 0 for a role of the point as a whole.
	Machine uint8
}

func (s Signal) String() string {
	if s.Role.ofMachine() {
		return fmt.Sprintf("%v of machine %d", s.Role, s.Machine+1)
	}
	return s.Role.String()
}
