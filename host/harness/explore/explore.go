// Package explore visits the reachable states of a module, to check its safety or
// to compare it with another. docs/explore.md says exactly what is covered.
//
// For speed the search steps module and guard directly, in a model of the harness.
// Every finding is confirmed on the real controller before it is returned.
//
// Other programs are meant to import this package.
// It is a tool, not trusted code: pointd does not link it.
package explore

import (
	"example.org/pointhost/abi"
	"example.org/pointhost/host/harness/scenario"
)

// MaxMachines is the largest number of machines whose inputs are explored apart. See [Grouping] for more.
const MaxMachines = 4

// DefaultMaxStates keeps the memory of one search to the order of a gigabyte.
const DefaultMaxStates = 20_000_000

// Options adjusts a search. The zero value is the default.
type Options struct {
	// Full explores every combination of inputs, also where [Result.Reduced] would be set.
	Full bool
	// MaxStates ends the search as incomplete. 0 stands for DefaultMaxStates.
	MaxStates int
	// Progress is called now and then with the number of states found since the last call.
	Progress func(states int)
	// Sample searches only a small part of the inputs, whatever Full says.
	Sample Sample
	// Duties makes [Check] demand [MovementDone], [TrueFailure] and [TrueDisplay] too.
	// Without them a module that ignores commands is safe.
	Duties bool
}

// Result is the result of a search for one configuration.
type Result struct {
	States, Transitions int
	// Reduced says that the inputs were not explored in every combination. See [Reduction].
	Reduced bool
	// Grouped says that some machines always had the same inputs. Reduced is then set too. See [Grouping].
	Grouped bool
	// Incomplete says that the limit ended the search, so that it proves nothing.
	Incomplete bool
	// Finding is nil if nothing was found.
	Finding *Finding
}

// Reduction says what [Result.Reduced] leaves out.
const Reduction = "a 4-wire pattern other than 0101, 1010, 0000 and 1001 stands on one machine at most, " +
	"and only while all ability inputs are true and settling is not held back; " +
	"several machines change at once only to those four patterns; " +
	"an ability input that the point does not observe is false only while all machines show the same"

// Grouping says how a point with more than [MaxMachines] machines is explored.
const Grouping = "each machine in turn is on its own, while those before it move and settle together, and so do those after it"

// Finding is a violation or a difference.
type Finding struct {
	Property Property
	Reason   string
	// Scenario fails at its last step on the faulty module, or passes on A and fails there on B.
	// It is nil only for hidden state that no scenario was found to show.
	Scenario *scenario.Scenario
	// Shortest can be false for hidden state and for a module that keeps itself busy,
	// where the search for a shorter scenario is bounded.
	Shortest bool
}

// Property names what a finding breaks.
type Property string

// The properties.
const (
	OneDirection  Property = "never both directions"
	DriveHasCause Property = "no drive without cause"
	DriveInTime   Property = "no drive past the timeout"
	TruePosition  Property = "no end or degraded position that the inputs do not show"
	AllReported   Property = "no change left unreported"
	MovementDone  Property = "no movement left out or cut short"
	TrueFailure   Property = "no failure reported that has not happened"
	TrueDisplay   Property = "no wrong display"
	NoFault       Property = "no other veto, trap or needless fallback"
	NoHiddenState Property = "no state outside the state block"
	SameBehaviour Property = "no difference in behaviour"
)

// Configurations returns every valid configuration with this number of machines,
// at an operation time of 6 s.
func Configurations(machines int) []abi.Config {
	const options = 5
	var all []abi.Config
	for n := range 1 << (options + 2*(machines-1)) {
		next := func() bool {
			bit := n&1 != 0
			n >>= 1
			return bit
		}
		// The plainest point comes first, and so gives the scenario for a fault that all have.
		c := abi.Config{Machines: uint8(machines), MaxOperationMillis: 6000}
		c.UnintendedPosition, c.AbilityToMove, c.Redrive, c.CommonDrive = !next(), next(), next(), next()
		for i := range machines {
			c.Crucial[i], c.Driven[i] = i == 0 || !next(), i == 0 || !next()
		}
		if next() {
			c.Interface = abi.FourWire
		}
		if c.Validate() == nil {
			all = append(all, c)
		}
	}
	return all
}
