package mdm

import (
	"fmt"
	"slices"

	"example.org/pointhost/cmd/internal/inventory"
)

// Assign returns the packages of each point, in their order: those without targets, and those that name it.
// It fails if a point would get two for one item, or if a package is for none of the points.
func Assign(points []inventory.Point, packages []Package) ([][]Package, error) {
	assigned, index, all := make([][]Package, len(points)), map[string]int{}, []int{}
	for i, p := range points {
		index[p.Name], all = i, append(all, i)
	}
	for _, pkg := range packages {
		takers := all
		if len(pkg.Targets) > 0 {
			takers = nil
			for _, name := range slices.Compact(slices.Sorted(slices.Values(pkg.Targets))) {
				if i, listed := index[name]; listed {
					takers = append(takers, i)
				}
			}
		}
		if len(takers) == 0 {
			return nil, fmt.Errorf("%v is for %.80q, which the inventory does not list", pkg, pkg.Targets)
		}
		for _, i := range takers {
			if other := slices.IndexFunc(assigned[i], func(other Package) bool { return other.Item == pkg.Item }); other >= 0 {
				return nil, fmt.Errorf("%v and %v are both for %v of %s", assigned[i][other], pkg, pkg.Item, points[i].Name)
			}
			assigned[i] = append(assigned[i], pkg)
		}
	}
	return assigned, nil
}
