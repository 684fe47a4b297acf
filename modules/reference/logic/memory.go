package logic

import "example.org/pointhost/abi"

// memory is all that one step leaves to the next. A field is zero whenever it
// cannot affect the future, so that equal situations have equal state blocks and
// exploration stays small.
type memory struct {
	// required is the state of F_Control_Point: NoSide is STOPPED.
	required abi.Side
	// commanded tells a movement that the interlocking asked for from a redrive.
	commanded bool
	redriving redriveState
	// running holds the 4-wire machines that are in MOVING_LEFT_PM or MOVING_RIGHT_PM.
	running machineSet
	told    told
}

// machineSet has bit i set for machine i.
type machineSet uint8

func (s machineSet) has(i int) bool { return s&(1<<i) != 0 }

func (m *memory) load(s *abi.State) {
	*m = memory{
		required:  abi.Side(s[0]),
		commanded: s[1] != 0,
		redriving: redriveState(s[2]),
		running:   machineSet(s[3]),
		told: told{
			established: s[4] != 0,
			position:    abi.Position(s[5]),
			degraded:    abi.Degraded(s[6]),
			unable:      s[7] != 0,
		},
	}
}

func (m *memory) store(s *abi.State) {
	s[0], s[1], s[2], s[3] = byte(m.required), flag(m.commanded), byte(m.redriving), byte(m.running)
	s[4], s[5], s[6], s[7] = flag(m.told.established), byte(m.told.position), byte(m.told.degraded), flag(m.told.unable)
}

func flag(b bool) byte {
	if b {
		return 1
	}
	return 0
}
