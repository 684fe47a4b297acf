package gpio

import "fmt"

// Role is what a line is for.
type Role uint8

// The roles. The inputs and outputs of the point come first, then those of a machine.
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

	roleCount
)

var roleNames = [roleCount]string{
	PowerGood:             "power_good",
	InternalAble:          "internal_able",
	Reset:                 "reset",
	Heartbeat:             "heartbeat",
	LampMoving:            "lamp_moving",
	LampLeft:              "lamp_left",
	LampRight:             "lamp_right",
	LampUnintended:        "lamp_unintended",
	LampBooting:           "lamp_booting",
	LampInitialising:      "lamp_initialising",
	LampOperational:       "lamp_operational",
	LampFallbackMode:      "lamp_fallback_mode",
	DetectLeft:            "detect_left",
	DetectRight:           "detect_right",
	DetectUnintended:      "detect_unintended",
	PatternA:              "pattern_a",
	PatternB:              "pattern_b",
	PatternC:              "pattern_c",
	PatternD:              "pattern_d",
	Able:                  "able",
	DriveLeft:             "drive_left",
	DriveRight:            "drive_right",
	DetectionVoltage:      "detection_voltage",
	LampMachineMoving:     "lamp_moving",
	LampMachineEnd:        "lamp_end_position",
	LampMachineNoEnd:      "lamp_no_end_position",
	LampMachineUnintended: "lamp_unintended",
}

// Roles returns the roles of a machine, or those of the point as a whole.
func Roles(ofMachine bool) []Role {
	var roles []Role
	for r := range roleCount {
		if r.ofMachine() == ofMachine {
			roles = append(roles, r)
		}
	}
	return roles
}

// String returns the key of the role in point.yaml.
func (r Role) String() string { return roleNames[r] }

// IsInput reports whether the controller reads a line of this role.
func (r Role) IsInput() bool { return r <= Reset || r >= DetectLeft && r <= Able }

func (r Role) ofMachine() bool { return r >= DetectLeft }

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
