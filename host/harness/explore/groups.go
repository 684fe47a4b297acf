package explore

import (
	"context"

	"example.org/pointhost/abi"
)

// machineSet has bit i set for machine i.
type machineSet uint8

func (s machineSet) has(i int) bool { return s&(1<<i) != 0 }

func setOf(flags *[abi.MaxMachines]bool) (s machineSet) {
	for i, set := range flags {
		if set {
			s |= 1 << i
		}
	}
	return s
}

// groupings returns the ways in which the machines of a point are divided, one for each search.
// The machines of a group have the same inputs, and settle together.
func groupings(machines int, sample Sample) (ways [][]machineSet) {
	all := machineSet(1<<machines - 1)
	switch {
	case sample == AllTogether, sample == AsOneMachine:
		return [][]machineSet{{all}}
	case sample == OneAgainstTheRest && machines > 2:
		for i := range machines {
			ways = append(ways, []machineSet{1 << i, all &^ (1 << i)})
		}
	case machines > MaxMachines:
		for i := 1; i < machines-1; i++ {
			before := machineSet(1<<i - 1)
			ways = append(ways, []machineSet{before, 1 << i, all &^ before &^ (1 << i)})
		}
	default:
		ways = [][]machineSet{nil}
		for i := range machines {
			ways[0] = append(ways[0], 1<<i)
		}
	}
	return ways
}

// searchEach searches each grouping of a point, up to the first that does not hold, and adds up the results.
func searchEach(ctx context.Context, cfg *abi.Config, options Options, search func(*space) (Result, error)) (sum Result, err error) {
	if err := cfg.Validate(); err != nil {
		return sum, err
	}
	for _, groups := range groupings(int(cfg.Machines), options.Sample) {
		if err := context.Cause(ctx); err != nil {
			return sum, err
		}
		states, transitions := sum.States, sum.Transitions
		sum, err = search(newSpace(cfg, groups, options))
		sum.States, sum.Transitions = sum.States+states, sum.Transitions+transitions
		if err != nil || sum.Finding != nil || sum.Incomplete {
			break
		}
	}
	return sum, err
}
