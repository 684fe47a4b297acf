/* F_SCI_P_Report, STD 2 of SCI-P. */
#include "point.h"

static void send_position(const point *p)
{
	p->state->reported.position = p->out->position;
	p->state->reported.degraded = p->out->degraded;
	ph_send(p->out, (ph_report){.kind = PH_REPORT_POSITION, .position = p->out->position, .degraded = p->out->degraded});
}

static void send_ability(const point *p)
{
	if (!p->config->ability_to_move)
		return;
	p->state->reported.able = p->out->able;
	ph_send(p->out, (ph_report){.kind = PH_REPORT_ABILITY, .able = p->out->able});
}

/* The cause goes first, then the position that results from it. */
static void send_changes(const point *p, bool movement_failed)
{
	const ph_report known = p->state->reported;

	if (movement_failed)
		ph_send(p->out, (ph_report){.kind = PH_REPORT_MOVEMENT_FAILED});
	if (p->out->able != known.able)
		send_ability(p);
	if (p->out->position != known.position || p->out->degraded != known.degraded)
		send_position(p);
}

void report(const point *p, bool movement_failed)
{
	const bool established = p->in->pdi == PH_PDI_ESTABLISHED;

	if (p->in->event == PH_EVENT_STATUS_REPORT) {
		send_position(p);
		send_ability(p);
	} else if (established) {
		/* This also catches up on a change since the status report. */
		send_changes(p, movement_failed);
	} else if (p->state->established || p->in->pdi == PH_PDI_NOT_READY) {
		p->state->reported = (ph_report){0};
	}
	p->state->established = established;
}
