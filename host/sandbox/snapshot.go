package sandbox

// Snapshot stands for an instance between two steps.
//
// Deprecated: An instance undoes each step by itself, so there is nothing to save.
type Snapshot struct{}

// Snapshot returns the state to which the instance returns after each step.
//
// Deprecated: An instance undoes each step by itself.
func (*Instance) Snapshot() *Snapshot { return new(Snapshot) }

// Restore reports whether the instance is at its start, as it is unless it has failed.
//
// Deprecated: Use [Instance.Err].
func (i *Instance) Restore(*Snapshot) bool { return i.Err() == nil }
