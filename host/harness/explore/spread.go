package explore

import "example.org/pointhost/abi"

// Sample is a way to search a small part of the inputs. All but [AsOneMachine] leave out the 4-wire patterns
// other than 0101, 1010, 0000 and 1001, the end of the PDI and activations, and have an ability input false
// only while all machines show the same.
type Sample uint8

// The samples.
const (
	NoSample Sample = iota
	// OneAgainstTheRest lets each machine in turn differ from the others, which move together.
	OneAgainstTheRest
	// AllTogether gives all machines the same inputs.
	AllTogether
	// AsOneMachine does that too, but leaves out no pattern and no stimulus.
	AsOneMachine
)

// Trial is a configuration, and how much of it to search.
type Trial struct {
	Point  abi.Config
	Sample Sample
}

// Spread returns trials of what [Configurations] of up to this many machines leave out: every larger
// number of machines, and every operation time, for each interface. They need only the declared packages.
func Spread(machines int, declared abi.Packages) []Trial {
	var trials []Trial
	for _, variant := range []abi.Interface{abi.Non4Wire, abi.FourWire} {
		var sizes []int // that the packages allow
		for n := 1; n <= abi.MaxMachines; n++ {
			if plain := spreadPoint(variant, n, 0, declared); plain.Packages()&^declared != 0 {
				continue
			}
			sizes = append(sizes, n)
			for mix := 0; mix < mixes && n > machines; mix++ {
				point := spreadPoint(variant, n, mix, declared)
				trials = append(trials, Trial{point, AsOneMachine})
				// 4-wire machines take long apart. Two mixes have both their options on and off, and the largest point has every place.
				if variant == abi.Non4Wire || n == abi.MaxMachines || mix == 0 || mix == 3+n%2 {
					trials = append(trials, Trial{point, OneAgainstTheRest})
				}
			}
		}
		for i := 0; len(sizes) > 0 && i < abi.OperationMaxMillis/abi.OperationStepMillis; i++ {
			point := spreadPoint(variant, sizes[i%len(sizes)], i/len(sizes)%mixes, declared)
			point.MaxOperationMillis = uint32(i+1) * abi.OperationStepMillis
			point.Redrive = declared&abi.Redrive != 0 && variant == abi.Non4Wire // It is timed too.
			trials = append(trials, Trial{point, AllTogether})
		}
	}
	return trials
}

// mixes is the number of points of one size that it takes to have each of the four roles in each
// place, and any two of the four options in all their combinations.
const mixes = 5

// spreadPoint has only driven and crucial machines for mix 0. Each other mix shifts the roles
// along the list by one place, and inverts three of the options.
func spreadPoint(variant abi.Interface, machines, mix int, declared abi.Packages) abi.Config {
	asInFirst := func(option int) bool { return mix == 0 || mix == option }
	c := abi.Config{
		Interface: variant, Machines: uint8(machines), MaxOperationMillis: 6000,
		UnintendedPosition: asInFirst(1),
		AbilityToMove:      asInFirst(2) && declared&abi.AbleToMove != 0,
		Redrive:            asInFirst(3) && declared&abi.Redrive != 0 && variant == abi.Non4Wire,
		CommonDrive:        !asInFirst(4) && declared&abi.CommonDrive != 0 && variant == abi.Non4Wire && machines > 1,
	}
	for i := range machines {
		role := 0
		if i > 0 && mix > 0 {
			role = i + mix
		}
		c.Crucial[i], c.Driven[i] = role&1 == 0, role&2 == 0
	}
	return c
}
