/* F_Control_Point (STD 1), F_Observe_Movement_Failed (STD 4) and the two machine interfaces. */
#include "point.h"

static bool lies(const point *p, ph_side side)
{
	return side != PH_NO_SIDE && p->out->position == end_position(side);
}

static void set_timer(ph_output *out, ph_timer_request request, uint32_t millis)
{
	out->timer = request;
	out->timer_millis = millis;
}

/* Enters MOVING_LEFT or MOVING_RIGHT. A reversal comes here too, and so restarts the timer. */
static void start(const point *p, ph_side side)
{
	p->state->required = side;
	set_timer(p->out, PH_TIMER_START, p->config->max_operation_millis);
	if (p->config->interface != PH_4_WIRE)
		return;
	for (int i = 0; i < p->config->machines; i++)
		p->state->running |= p->config->driven[i] << i;
	observe(p, true);
}

/* Enters STOPPED. Returns whether there was a movement. */
static bool stop(const point *p)
{
	if (p->state->required == PH_NO_SIDE)
		return false;
	p->state->required = PH_NO_SIDE;
	p->state->redriving = false;
	p->state->running = 0;
	set_timer(p->out, PH_TIMER_STOP, 0);
	return true;
}

static bool movement_is_over(const point *p)
{
	/* F_SCI_P_Receive withdraws the command when the PDI is not ready. A redrive has none. */
	const bool withdrawn = p->in->pdi == PH_PDI_NOT_READY && !p->state->redriving;

	return lies(p, p->state->required) || !p->out->able || withdrawn;
}

static void command(const point *p, ph_side side)
{
	if (p->in->pdi != PH_PDI_ESTABLISHED || !p->out->able) /* P SD 2.3.5 */
		return;
	p->out->last_commanded = side;
	p->state->redriving = false;
	if (p->config->redrive)
		p->state->commanded = side;

	if (lies(p, side)) /* P SD 2.3.6; also a reversal before the point has left */
		stop(p);
	else if (side != p->state->required) /* a repeat leaves the timer alone: P SD 2.2.1.1.6 */
		start(p, side);
}

/* P SD 2.1.1.2.1. Only the moment of leaving the commanded position counts, so there is one attempt. */
static void redrive(const point *p)
{
	point_state *const s = p->state;
	const bool was_there = s->at_commanded;

	s->at_commanded = lies(p, s->commanded);
	if (was_there && !s->at_commanded && s->required == PH_NO_SIDE && p->out->able) {
		start(p, s->commanded);
		s->redriving = true;
	}
}

static ph_drive drive_to(ph_side side)
{
	return side == PH_LEFT ? PH_DRIVE_LEFT : PH_DRIVE_RIGHT;
}

/* F_Control_Non4W_PM, STD 6. */
static void drive_non_4_wire(const point *p, int i)
{
	const ph_side side = p->state->required;

	if (side != PH_NO_SIDE && p->config->driven[i] &&
	    (p->config->common_drive || p->out->machine[i] != end_position(side)))
		p->out->drive[i] = drive_to(side);
}

/* F_Control_And_Observe_4W_PM, STD 7, with error correction EUP-576. */
static void drive_4_wire(const point *p, int i)
{
	const uint8_t machine = 1u << i;

	if (!(p->state->running & machine)) {
		p->out->detection_voltage[i] = true;
	} else if (p->in->detect[i] != end_pattern(p->state->required)) {
		p->out->drive[i] = drive_to(p->state->required);
	} else {
		/*
		 * Reached. A machine that is still settled has never left DETECTION, because
		 * it lay there as the movement began. Its voltage drops for this step, so
		 * that the end position is detected afresh.
		 */
		p->state->running &= ~machine;
		p->out->detection_voltage[i] = !p->in->settled[i];
	}
}

bool control(const point *p)
{
	const ph_event event = p->in->event;
	bool failed = false;

	/* The inputs count before the event: a point that arrives as its time runs out has not failed. */
	if (movement_is_over(p))
		stop(p);

	p->out->last_commanded = p->in->last_commanded;
	if (event == PH_EVENT_MOVE)
		command(p, p->in->command);
	else if (event == PH_EVENT_TIMER || event == PH_EVENT_MOVEMENT_FAILED)
		failed = stop(p);
	redrive(p);

	p->out->required = p->state->required;
	for (int i = 0; i < p->config->machines; i++) {
		if (p->config->interface == PH_4_WIRE)
			drive_4_wire(p, i);
		else
			drive_non_4_wire(p, i);
	}
	return failed;
}
