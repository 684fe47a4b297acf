/*
 * The ABI between pointhost and a point logic module, version 1, for freestanding C11.
 * docs/abi.md is the reference.
 *
 * Write one function of type ph_step_fn, and name it once in PH_MODULE().
 */
#ifndef POINTHOST_H
#define POINTHOST_H

#include <stdbool.h>
#include <stdint.h>

enum {
	PH_ABI_VERSION = 1,
	PH_MAX_MACHINES = 8,
	PH_MAX_REPORTS = 4,
	PH_STATE_SIZE = 64,
};

/* An enum is as wide as an int, so each kind of value has a one-byte type beside it. */

typedef uint8_t ph_interface;
enum { PH_NON_4_WIRE, PH_4_WIRE };

typedef uint8_t ph_side;
enum { PH_NO_SIDE, PH_LEFT, PH_RIGHT };

typedef uint8_t ph_position;
enum { PH_POSITION_UNKNOWN, PH_POSITION_LEFT, PH_POSITION_RIGHT, PH_NO_END_POSITION, PH_UNINTENDED_POSITION };

typedef uint8_t ph_degraded;
enum { PH_DEGRADED_UNKNOWN, PH_DEGRADED_LEFT, PH_DEGRADED_RIGHT, PH_NOT_DEGRADED, PH_DEGRADED_NOT_APPLICABLE };

/* A ph_position on a non-4-wire machine; on a 4-wire machine the pattern ABCD, A in bit 3. */
typedef uint8_t ph_detection;
enum { PH_PATTERN_LEFT = 0xA, PH_PATTERN_RIGHT = 0x5 };

typedef uint8_t ph_drive;
enum { PH_STOP, PH_DRIVE_LEFT, PH_DRIVE_RIGHT };

typedef uint8_t ph_event;
enum {
	PH_EVENT_START,           /* the first step; the state block is zero */
	PH_EVENT_INPUTS,          /* the sensors, the operation state or the PDI changed */
	PH_EVENT_MOVE,            /* Cd_Move_Point */
	PH_EVENT_TIMER,           /* the module's timer expired */
	PH_EVENT_MOVEMENT_FAILED, /* the host detected a failure of the movement */
	PH_EVENT_STATUS_REPORT,   /* the PDI is being established and wants the status */
};

typedef uint8_t ph_operation;
enum { PH_NO_OPERATING_VOLTAGE, PH_BOOTING, PH_INITIALISING, PH_OPERATIONAL, PH_FALLBACK_MODE };

typedef uint8_t ph_pdi;
enum { PH_PDI_NOT_READY, PH_PDI_READY, PH_PDI_ESTABLISHED };

typedef uint8_t ph_timer_request;
enum { PH_TIMER_KEEP, PH_TIMER_START, PH_TIMER_STOP };

typedef uint8_t ph_report_kind;
enum { PH_NO_REPORT, PH_REPORT_POSITION, PH_REPORT_ABILITY, PH_REPORT_MOVEMENT_FAILED };

/* The engineering data. Array entries past the number of machines are zero. */
typedef struct {
	ph_interface interface;
	uint8_t machines;
	bool redrive;
	bool common_drive;
	bool unintended_position;
	bool ability_to_move;
	uint8_t reserved0[2];
	uint32_t max_operation_millis; /* Con_tmax_Point_Operation */
	uint8_t reserved1[4];
	bool driven[PH_MAX_MACHINES]; /* false for a detector only */
	bool crucial[PH_MAX_MACHINES];
} ph_config;

/* The event of one step and everything that the module may observe. */
typedef struct {
	ph_event event;
	ph_side command; /* only with PH_EVENT_MOVE */
	ph_operation operation;
	ph_pdi pdi;
	ph_side last_commanded; /* the output of the step before; it outlasts a reboot */
	bool internal_able;
	uint8_t reserved[2];
	ph_detection detect[PH_MAX_MACHINES];
	bool able[PH_MAX_MACHINES];
	bool settled[PH_MAX_MACHINES]; /* 4-wire: the detection voltage has been on for long enough */
} ph_input;

/* One SCI-P message. The fields that its kind does not use are zero. */
typedef struct {
	ph_report_kind kind;
	ph_position position;
	ph_degraded degraded;
	bool able;
} ph_report;

/* The result of one step. It starts as zero each time. */
typedef struct {
	ph_drive drive[PH_MAX_MACHINES];
	bool detection_voltage[PH_MAX_MACHINES];
	ph_position machine[PH_MAX_MACHINES];
	ph_position position;
	ph_degraded degraded;
	bool able;
	ph_side required;       /* the target of the movement under way */
	ph_side last_commanded; /* the command if it is accepted, otherwise the input */
	bool fatal;             /* asks for FALLBACK_MODE */
	ph_timer_request timer;
	uint8_t reserved0;
	uint32_t timer_millis; /* only with PH_TIMER_START */
	ph_report reports[PH_MAX_REPORTS];
	uint8_t reserved1[12];
} ph_output;

typedef struct {
	ph_config config;
	ph_input input;
	uint8_t state[PH_STATE_SIZE];
	ph_output output;
} ph_frame;

_Static_assert(sizeof(ph_frame) == 192, "the frame has no padding");

/* The whole logic of a module. It keeps nothing outside the PH_STATE_SIZE bytes at state. */
typedef void ph_step_fn(const ph_config *config, const ph_input *in, void *state, ph_output *out);

/* Appends a report. One more than PH_MAX_REPORTS traps. */
static inline void ph_send(ph_output *out, ph_report report)
{
	for (int i = 0; i < PH_MAX_REPORTS; i++) {
		if (out->reports[i].kind == PH_NO_REPORT) {
			out->reports[i] = report;
			return;
		}
	}
	__builtin_trap();
}

/* Defines the frame and the three exports around a ph_step_fn. */
#define PH_MODULE(step)                                                                         \
	static _Alignas(8) ph_frame ph_the_frame;                                                   \
	__attribute__((export_name("pointhost_abi_version"))) uint32_t pointhost_abi_version(void) \
	{                                                                                           \
		return PH_ABI_VERSION;                                                                  \
	}                                                                                           \
	__attribute__((export_name("pointhost_frame"))) ph_frame *pointhost_frame(void)             \
	{                                                                                           \
		return &ph_the_frame;                                                                   \
	}                                                                                           \
	__attribute__((export_name("pointhost_step"))) void pointhost_step(void)                    \
	{                                                                                           \
		ph_step_fn *const fn = step;                                                            \
		fn(&ph_the_frame.config, &ph_the_frame.input, ph_the_frame.state, &ph_the_frame.output); \
	}

#ifdef __cplusplus
/*
 * Runs the static constructors once, at the start-up. Without this the linker runs them in every step.
 * A module that is linked with a C library and -mexec-model=reactor does not need it.
 */
#define PH_CONSTRUCT_ONCE()                                                      \
	extern "C" void __wasm_call_ctors(void);                                     \
	__attribute__((export_name("_initialize"))) void pointhost_initialize(void) \
	{                                                                            \
		__wasm_call_ctors();                                                     \
	}
#endif

#endif
