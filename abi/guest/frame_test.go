package guest

import (
	"testing"

	"example.org/pointhost/abi"
)

// Each byte of the frame is set on its own, so that a field that moves or is added is noticed.
func TestTheFastCodecIsThatOfTheABI(t *testing.T) {
	for at := range abi.FrameSize {
		var (
			f, got, want abi.Frame
			cfg, wantCfg abi.Config
			in, wantIn   abi.Input
			out          abi.Output
		)
		f[at] = 1
		wantCfg.Decode(f.Config())
		wantIn.Decode(f.Input())
		_ = out.Decode(f.Output()) // A reserved byte leaves it zero.
		out.Encode(want.Output())

		decode(&f, &cfg, &in)
		encode(&got, &out)
		if cfg != wantCfg || in != wantIn || got != want {
			t.Errorf("byte %d: %+v, %+v, %v", at, cfg, in, got.Output())
		}
	}
}
