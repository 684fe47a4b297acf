/* The point logic of Eu.Doc.36 v4.4, under the readings of docs/conformance.md. */
#ifndef POINT_H
#define POINT_H

#include "pointhost.h"

/*
 * The state block. A field is zero whenever it does not matter, so that equal
 * situations have equal bytes and `pointctl explore` has few states to visit.
 */
typedef struct {
	ph_side required;   /* the target of the movement under way */
	bool redriving;     /* that movement is a redrive, and no command has confirmed it */
	uint8_t running;    /* 4-wire: one bit for each machine whose motor is on */
	ph_side commanded;  /* redrive: the side last commanded since boot */
	bool at_commanded;  /* redrive: the point lay on that side in the step before */
	bool established;   /* the PDI was established in the step before */
	ph_report reported; /* the position and ability that the interlocking knows; kind is unused */
} point_state;

_Static_assert(sizeof(point_state) <= PH_STATE_SIZE, "the state fits in the state block");

/* What every part of one step works on. */
typedef struct {
	const ph_config *config;
	const ph_input *in;
	point_state *state;
	ph_output *out;
} point;

static inline ph_position end_position(ph_side side)
{
	return side == PH_LEFT ? PH_POSITION_LEFT : PH_POSITION_RIGHT;
}

static inline ph_detection end_pattern(ph_side side)
{
	return side == PH_LEFT ? PH_PATTERN_LEFT : PH_PATTERN_RIGHT;
}

/* observe.c: fills in the positions and the ability. With moving, 4-wire machines show no position. */
void observe(const point *p, bool moving);

/* control.c: starts and ends movements, and sets the actuators. Returns whether a movement failed. */
bool control(const point *p);

/* report.c: tells the interlocking what it does not know yet. */
void report(const point *p, bool movement_failed);

#endif
