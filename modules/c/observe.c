/* What the inputs say about the point. Nothing here has a memory. */
#include "point.h"

/*
 * The three detection tables of 3.4.7.1. Each knows the end pattern of the last
 * commanded side, or both before the first command. Such a pattern with contacts
 * missing is no end position. All others, the supplier-specific ones included,
 * are an unintended position.
 */
static ph_position read_pattern(ph_detection pattern, ph_side last_commanded)
{
	for (ph_side side = PH_LEFT; side <= PH_RIGHT; side++) {
		if (last_commanded != PH_NO_SIDE && last_commanded != side)
			continue;
		if (pattern == end_pattern(side))
			return end_position(side);
		if ((pattern & ~end_pattern(side)) == 0)
			return PH_NO_END_POSITION;
	}
	return PH_UNINTENDED_POSITION;
}

static ph_position read_contacts(ph_detection contacts)
{
	switch (contacts) {
	case PH_POSITION_LEFT:
	case PH_POSITION_RIGHT:
	case PH_UNINTENDED_POSITION:
		return contacts;
	default:
		return PH_NO_END_POSITION;
	}
}

static void observe_machines(const point *p, bool moving)
{
	/* The moving tables of 3.4.7.1 hold for all machines until every pattern is reliable again. */
	for (int i = 0; i < p->config->machines; i++)
		moving |= !p->in->settled[i];

	for (int i = 0; i < p->config->machines; i++) {
		if (p->config->interface == PH_NON_4_WIRE)
			p->out->machine[i] = read_contacts(p->in->detect[i]);
		else if (moving)
			p->out->machine[i] = PH_NO_END_POSITION;
		else
			p->out->machine[i] = read_pattern(p->in->detect[i], p->in->last_commanded);
	}
}

/* The positions that some machines are in, one bit for each. */
typedef unsigned positions;

#define ONLY(position) (1u << (position))

/* F_Observe_Overall_Point_Position, STD 2. */
static ph_position overall_position(const ph_config *config, positions all)
{
	if (all == ONLY(PH_POSITION_LEFT))
		return PH_POSITION_LEFT;
	if (all == ONLY(PH_POSITION_RIGHT))
		return PH_POSITION_RIGHT;
	if (config->unintended_position && (all & ONLY(PH_UNINTENDED_POSITION)))
		return PH_UNINTENDED_POSITION;
	return PH_NO_END_POSITION;
}

/* F_Observe_Degraded_Point_Position, STD 3, as a function of the present positions. */
static ph_degraded degraded_position(positions crucial, positions others)
{
	if (others == 0)
		return PH_DEGRADED_NOT_APPLICABLE;
	if (others & (ONLY(PH_NO_END_POSITION) | ONLY(PH_UNINTENDED_POSITION))) {
		if (crucial == ONLY(PH_POSITION_LEFT) && !(others & ONLY(PH_POSITION_RIGHT)))
			return PH_DEGRADED_LEFT;
		if (crucial == ONLY(PH_POSITION_RIGHT) && !(others & ONLY(PH_POSITION_LEFT)))
			return PH_DEGRADED_RIGHT;
	}
	return PH_NOT_DEGRADED;
}

/* F_Observe_Ability_To_Move, STD 5. */
static bool able_to_move(const point *p)
{
	if (!p->config->ability_to_move)
		return true;
	for (int i = 0; i < p->config->machines; i++) {
		if (p->config->driven[i] && !p->in->able[i])
			return false;
	}
	return p->in->internal_able;
}

void observe(const point *p, bool moving)
{
	positions crucial = 0, others = 0;

	observe_machines(p, moving);
	for (int i = 0; i < p->config->machines; i++) {
		if (p->config->crucial[i])
			crucial |= ONLY(p->out->machine[i]);
		else
			others |= ONLY(p->out->machine[i]);
	}
	p->out->position = overall_position(p->config, crucial | others);
	p->out->degraded = degraded_position(crucial, others);
	p->out->able = able_to_move(p);
}
