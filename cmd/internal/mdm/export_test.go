package mdm

import "context"

// ForgetFailures makes this an MDM that knows of no bars.
func (p *Point) ForgetFailures() { p.failures = nil }

// AssumeInService makes the MDM wait for a point to be in service again.
func (p *Point) AssumeInService() { p.served = true }

// Misbehaves reports whether the point would fail as a canary now.
func (p *Point) Misbehaves(ctx context.Context) bool {
	_, _, err := p.observe().look(ctx)
	return err != nil
}
