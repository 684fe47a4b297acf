package sandboxtest

import "example.org/pointhost/abi"

// Framed is a logic that works on a frame outside the sandbox, for comparisons with it.
type Framed struct {
	Frame *abi.Frame
	Run   func() error
}

// Step implements [abi.Logic].
func (f Framed) Step(cfg *abi.Config, in *abi.Input, state *abi.State, out *abi.Output) error {
	*f.Frame = abi.Frame{}
	cfg.Encode(f.Frame.Config())
	in.Encode(f.Frame.Input())
	*f.Frame.State() = *state
	if err := f.Run(); err != nil {
		return err
	}
	if err := out.Decode(f.Frame.Output()); err != nil {
		return err
	}
	*state = *f.Frame.State()
	return nil
}
