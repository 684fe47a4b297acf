package failure

import (
	"errors"
	"fmt"
	"testing"

	"example.org/pointhost/host"
	"example.org/pointhost/host/guard"
)

func TestWrappedErrorsKeepTheirKind(t *testing.T) {
	for err, want := range map[error]Kind{
		nil:                                    None,
		fmt.Errorf("step: %w", host.ErrFatal):  Fatal,
		fmt.Errorf("step: %w", guard.Restless): Veto,
		errors.New("out of fuel"):              Trap,
	} {
		if got := Of(err); got != want {
			t.Errorf("%v is of kind %d, not %d", err, got, want)
		}
	}
}
