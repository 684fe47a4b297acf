/* One step: observe the inputs, act on them and on the event, report. */
#include "point.h"

static void step(const ph_config *config, const ph_input *in, void *state, ph_output *out)
{
	const point p = {config, in, state, out};

	observe(&p, p.state->running != 0);
	report(&p, control(&p));
}

PH_MODULE(step)
