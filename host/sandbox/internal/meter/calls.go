package meter

import "slices"

// callGraph says which functions may call which.
type callGraph struct {
	functions []caller
	table     []uint32
}

type caller struct {
	weight   int
	callees  []uint16 // Imports and functions together are fewer than 1<<16.
	indirect bool
}

func (g *callGraph) add(c caller) {
	slices.Sort(c.callees)
	c.callees = slices.Clone(slices.Compact(c.callees))
	g.functions = append(g.functions, c)
}

// depth returns no less than the most calls that can be open at once. It finds the
// lightest chain of some calls, and fills the stack with such chains.
func (g *callGraph) depth() int64 {
	const (
		length = 32
		none   = stackSize + 1
		// The call that finds the stack full, and a helper, are open too.
		beyondFull = 2
	)
	// lightest holds for each function the least weight of n nested calls that start with it.
	lightest, next := make([]int, len(g.functions)), make([]int, len(g.functions))
	for n := int64(1); ; n++ {
		inTable, least := none, none
		for _, callee := range g.table {
			inTable = min(inTable, lightest[callee])
		}
		for i, f := range g.functions {
			rest := none
			if n == 1 {
				rest = 0
			} else if f.indirect {
				rest = inTable
			}
			for _, callee := range f.callees {
				rest = min(rest, lightest[callee])
			}
			next[i] = min(f.weight+rest, none)
			least = min(least, next[i])
		}
		if least == none || n == length {
			return n*int64(stackSize/least) + n - 1 + beyondFull
		}
		lightest, next = next, lightest
	}
}
